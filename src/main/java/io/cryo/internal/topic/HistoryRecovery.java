package io.cryo.internal.topic;

import io.cryo.internal.broker.ConcurrencyLimit;
import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.History;
import io.cryo.topic.Position;
import io.cryo.topic.TopicException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;

/**
 * Replays history to subscriptions, as {@link TopicHub#recover} describes. It holds the subscriptions, waits until they
 * are live, reads what they lack, and puts that in front of their held events.
 */
final class HistoryRecovery {
    /**
     * A read may bring a whole history onto the heap before the memory budget counts it, so only this many run at a
     * time.
     */
    private static final int READS_AT_ONCE = 4;

    private final TopicContext context;
    private final ConcurrencyLimit readers;

    HistoryRecovery(TopicContext context) {
        this.context = context;
        readers = new ConcurrencyLimit(context.server.workers(), READS_AT_ONCE);
    }

    CompletionStage<Boolean> recover(Map<? extends FeedSubscription, ReplayStart> requests) {
        List<Request> all = new ArrayList<>();
        requests.forEach((subscription, since) -> all.add(new Request(subscription, since)));
        if (all.isEmpty()) {
            return CompletableFuture.completedFuture(true);
        }
        if (all.stream().anyMatch(request -> request.subscription.selector().isPattern())) {
            throw new IllegalArgumentException("A pattern has no history");
        }
        FanOutDispatcher dispatcher = all.get(0).subscription.subscriber.dispatcher;
        CompletableFuture<Boolean> recovered = CompletableFuture.runAsync(() -> begin(all), dispatcher)
                .thenCompose(begun -> allLive(all)
                        .thenComposeAsync(live -> readAndApply(all, dispatcher), dispatcher)
                        .whenCompleteAsync((done, failure) -> all.forEach(Request::end), dispatcher));
        return context.onWorker(recovered);
    }

    /**
     * Replays everything after the position to a new subscription, or sends it a gap notice if that is not possible,
     * and then releases it.
     */
    void resume(FeedSubscription subscription, Position after) {
        recover(Map.of(subscription, new ReplayStart.After(after))).whenComplete((recovered, failure) -> {
            if (!Boolean.TRUE.equals(recovered)) {
                subscription.subscriber.dispatcher.execute(subscription::sendGapFirst);
            }
            subscription.startDelivery();
        });
    }

    private static void begin(List<Request> all) {
        if (all.stream().anyMatch(request -> request.subscription.recovering)) {
            throw new TopicException(TopicException.Reason.LIMIT, "An earlier request for history is under way");
        }
        for (Request request : all) {
            request.subscription.recovering = true;
            request.subscription.hold();
        }
    }

    private static CompletableFuture<Void> allLive(List<Request> all) {
        return CompletableFuture.allOf(
                all.stream().map(request -> request.subscription.live).toArray(CompletableFuture[]::new));
    }

    /**
     * Reads the histories that are needed, one after another, and then applies all requests or none. Call it on the
     * dispatcher.
     */
    private CompletionStage<Boolean> readAndApply(List<Request> all, FanOutDispatcher dispatcher) {
        all.forEach(request -> request.history = History.at(request.subscription.start()));
        List<Request> unread = all.stream().filter(Request::needsRead).toList();
        if (unread.isEmpty()) {
            return CompletableFuture.completedFuture(apply(all));
        }
        CompletableFuture<Boolean> applied = readers.run(() -> {
            CompletableFuture<Void> read = CompletableFuture.completedFuture(null);
            for (Request request : unread) {
                read = read.thenComposeAsync(earlier -> request.read(), context.server.workers());
            }
            return read.thenApplyAsync(done -> apply(all), dispatcher);
        });
        return all.get(0).subscription.subscriber instanceof SessionSubscriptions ofSession
                ? context.floodControl.charge(ofSession.session, 0, applied)
                : applied;
    }

    private boolean apply(List<Request> all) {
        List<Runnable> plans =
                all.stream().flatMap(request -> request.plan().stream()).toList();
        if (plans.size() < all.size()) {
            return false;
        }
        plans.forEach(Runnable::run);
        context.server.budget().enforce();
        return all.stream().noneMatch(Request::reachesBackTooFar);
    }

    /** The recovery of one subscription. */
    private final class Request {
        final FeedSubscription subscription;
        private final ReplayStart since;
        private History history = History.at(Envelope.NO_POSITION);

        Request(FeedSubscription subscription, ReplayStart since) {
            this.subscription = subscription;
            this.since = since;
        }

        /**
         * Whether the history has to be read. It need not be for a position of another epoch, which cannot be
         * recovered, or for the very position at which the subscription starts. Call it on the dispatcher.
         */
        boolean needsRead() {
            Position start = subscription.start();
            return !(since instanceof ReplayStart.After after)
                    || (after.position().epoch().equals(start.epoch())
                            && !after.position().equals(start));
        }

        CompletionStage<Void> read() {
            if (subscription.isClosed()) {
                history = History.at(Envelope.NO_POSITION);
                return CompletableFuture.completedFuture(null);
            }
            String topic = subscription.selector().text();
            CompletionStage<History> read = since instanceof ReplayStart.After after
                    ? context.history.allOrNoneAfter(topic, after.position())
                    : context.history.since(
                            topic, ((ReplayStart.Time) since).time().toEpochMilli());
            return read.thenAccept(found -> history = found);
        }

        /** What to do to the subscription, or empty if the request cannot be met. */
        Optional<Runnable> plan() {
            Position start = subscription.start();
            if (!history.newest().epoch().equals(start.epoch())) {
                return Optional.empty();
            }
            List<Envelope> missing = history.messages().stream()
                    .filter(message -> message.position().offset() <= start.offset())
                    .toList();
            if (since instanceof ReplayStart.Time from) {
                long millis = from.time().toEpochMilli();
                return replaying(missing.stream()
                        .dropWhile(message -> message.timeMillis() < millis)
                        .toList());
            }
            Position after = ((ReplayStart.After) since).position();
            if (after.epoch().equals(start.epoch()) && after.offset() >= start.offset()) {
                return after.offset() <= history.newest().offset()
                        ? Optional.of(() -> subscription.skipThrough(after))
                        : Optional.empty();
            }
            return history.covers(after) ? replaying(missing) : Optional.empty();
        }

        /**
         * Whether a request by time asks for messages that are gone. Such a request still gets the rest, because it may
         * mean "all that you have".
         */
        boolean reachesBackTooFar() {
            return since instanceof ReplayStart.Time from
                    && history.lostUntilMillis() >= from.time().toEpochMilli();
        }

        private Optional<Runnable> replaying(List<Envelope> messages) {
            return subscription.hasSentStored() && !messages.isEmpty()
                    ? Optional.empty()
                    : Optional.of(() -> subscription.replay(messages));
        }

        void end() {
            subscription.recovering = false;
        }
    }
}
