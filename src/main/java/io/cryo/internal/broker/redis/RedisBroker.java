package io.cryo.internal.broker.redis;

import io.cryo.internal.broker.Broker;
import io.cryo.internal.broker.BrokerErrors;
import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.History;
import io.cryo.internal.broker.PresenceEntry;
import io.cryo.internal.broker.Publication;
import io.cryo.internal.broker.PublishResult;
import io.cryo.internal.broker.PublishResult.Outcome;
import io.cryo.internal.broker.RandomIds;
import io.cryo.internal.broker.Retention;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.broker.WatchedSelectors;
import io.cryo.internal.util.Host;
import io.cryo.internal.util.MemoryBudget;
import io.cryo.internal.util.Timers;
import io.cryo.topic.Member;
import io.cryo.topic.Position;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Keeps everything in Redis, through one script (broker.lua) and one channel per topic. */
public final class RedisBroker implements Broker {
    private static final Duration TIDY_PERIOD = Duration.ofSeconds(30);
    // The seats in one call, few enough not to hold Redis up.
    private static final int BATCH_SEATS = 200;
    private static final int BATCH_CHARACTERS = 256 << 10;

    private final Retention retention;
    private final Timers timers;
    private final MemoryBudget budget;
    private final ConnectionMonitor keeper;
    private final PagedReads reads;
    private final Upkeep upkeep;
    private final WatchedSelectors watches = new WatchedSelectors();
    /** With a count, this gives each call a unique epoch to use if its topic is new. */
    private final String epochStem = RandomIds.next();

    private final AtomicLong epochCount = new AtomicLong();

    /** Null while Redis is away. Written under this lock, which also orders the watches and the listener's calls. */
    private volatile @Nullable MasterConnection link;

    private volatile Timers.Cancellable tidying = () -> {};

    public RedisBroker(
            RedisSettings settings, String prefix, Retention retention, Timers timers, MemoryBudget budget, Host host) {
        this.retention = retention;
        this.timers = timers;
        this.budget = budget;
        ConnectionContext context = new ConnectionContext(
                new RedisConnector(settings, host),
                new Format(prefix, settings.url.database),
                retention,
                new Timeline(retention.keepPosition(), timers),
                watches,
                settings.timeout(),
                new AtomicReference<>(""));
        keeper = new ConnectionMonitor(context, host.threads());
        reads = new PagedReads(this::call, context.connector().executor(), this::freshEpoch, retention.maxAge());
        upkeep = new Upkeep(this::call, context, timers, () -> obstacle().orElse(Obstacle.FULL) == Obstacle.FULL);
    }

    @Override
    public void start(Listener listener) {
        keeper.start(new ConnectionMonitor.User() {
            @Override
            public void linked(MasterConnection fresh) {
                adopt(fresh, listener);
            }

            @Override
            public void unlinked() {
                abandon(listener);
            }
        });
        upkeep.start(positions -> {
            synchronized (this) {
                listener.observed(positions);
            }
        });
        tidying = timers.every(
                TIDY_PERIOD, () -> Optional.ofNullable(link).ifPresent(MasterConnection::tidySubscriptions));
    }

    private synchronized void adopt(MasterConnection fresh, Listener listener) {
        fresh.listen(new MasterConnection.Listener() {
            @Override
            public void received(String topic, byte[] event) {
                if (watches.matches(topic)) {
                    Format.decode(topic, event).ifPresent(envelope -> tell(fresh, () -> listener.received(envelope)));
                    budget.enforce();
                }
            }

            @Override
            public void epochsEnded() {
                tell(fresh, listener::epochsEnded);
            }

            @Override
            public void eraChanged() {
                upkeep.postponeSweep();
                tell(fresh, listener::restored);
            }
        });
        watches.all().forEach(fresh::subscribe);
        link = fresh;
        listener.restored();
    }

    /** Passes news on, unless its link has been given up. */
    private synchronized void tell(MasterConnection source, Runnable news) {
        if (source.equals(link)) {
            news.run();
        }
    }

    private synchronized void abandon(Listener listener) {
        link = null;
        upkeep.postponeSweep();
        listener.interrupted();
    }

    @Override
    public boolean isAvailable() {
        return link != null;
    }

    @Override
    public Optional<String> problem() {
        return obstacle().map(obstacle -> obstacle.description);
    }

    private Optional<Obstacle> obstacle() {
        MasterConnection current = link;
        return current == null ? Optional.of(keeper.whyUnlinked()) : current.obstacle();
    }

    @Override
    public synchronized void watch(TopicSelector selector) {
        MasterConnection current = link;
        if (watches.add(selector) && current != null) {
            current.subscribe(selector);
        }
    }

    @Override
    public synchronized void unwatch(TopicSelector selector) {
        MasterConnection current = link;
        if (watches.remove(selector) && current != null) {
            current.unsubscribe(selector);
            if (!selector.isPattern()) {
                upkeep.touch(selector.text());
            }
        }
    }

    @Override
    public CompletionStage<Void> awaitWatch(TopicSelector selector) {
        return onLink(current -> current.subscribe(selector));
    }

    @Override
    public CompletionStage<Void> sync() {
        return run("sync");
    }

    @Override
    public CompletionStage<PublishResult> publish(Publication publication) {
        String topic = publication.topic();
        byte[] body = Format.body(publication.content());
        return switch (publication.type()) {
            case STORED -> store(topic, body, Objects.requireNonNullElse(publication.key(), ""));
            case TRANSIENT ->
                call("transient", List.of(topic, freshEpoch(), body)).thenApply(RedisBroker::published);
            default -> run("whisper", topic, body).thenApply(sent -> new PublishResult(Outcome.SENT, Envelope.NOWHERE));
        };
    }

    private CompletionStage<PublishResult> store(String topic, byte[] body, String key) {
        List<?> arguments = List.of(
                topic,
                freshEpoch(),
                body,
                Format.escape(key),
                retention.maxMessages(),
                retention.maxAge().toMillis(),
                retention.maxBytes());
        return onLink(current -> current.call("store", arguments).thenApply(reply -> {
            PublishResult published = published(reply);
            if (published.outcome() == Outcome.SENT && !TopicSelector.isInternal(topic)) {
                current.publishWorked();
            }
            return published;
        }));
    }

    private static PublishResult published(List<byte[]> reply) {
        return new PublishResult(reply.size() > 2 ? Outcome.DUPLICATE : Outcome.SENT, Format.position(reply));
    }

    @Override
    public CompletionStage<Position> position(String topic) {
        return call("position", List.of(topic, freshEpoch())).thenApply(Format::position);
    }

    @Override
    public CompletionStage<History> history(String topic, Position after) {
        return reads.history(topic, after, 0, false);
    }

    @Override
    public CompletionStage<History> wholeHistory(String topic, Position after) {
        return reads.history(topic, after, 0, true);
    }

    @Override
    public CompletionStage<History> historySince(String topic, long millis) {
        return reads.history(topic, Envelope.NOWHERE, millis, false);
    }

    @Override
    public void endEpoch(String topic, String epoch) {
        run("end_epoch", topic, epoch);
    }

    @Override
    public CompletionStage<Void> endEpochs() {
        return run("cut");
    }

    @Override
    public CompletionStage<Void> join(PresenceEntry seat, Duration lease) {
        return run("join", lease.toMillis(), Format.seat(seat), seat.info());
    }

    @Override
    public CompletionStage<Void> renew(List<PresenceEntry> seats, Duration lease) {
        List<CompletableFuture<?>> sent = new ArrayList<>();
        Iterator<PresenceEntry> rest = seats.iterator();
        while (rest.hasNext()) {
            List<Object> arguments = new ArrayList<>(List.of(lease.toMillis()));
            int characters = 0;
            for (int count = 0; count < BATCH_SEATS && characters < BATCH_CHARACTERS && rest.hasNext(); count++) {
                PresenceEntry seat = rest.next();
                String name = Format.seat(seat);
                arguments.addAll(List.of(name, seat.info()));
                characters += name.length() + seat.info().length();
            }
            sent.add(call("renew", arguments));
        }
        return CompletableFuture.allOf(sent.toArray(CompletableFuture[]::new));
    }

    @Override
    public CompletionStage<Void> leave(PresenceEntry seat) {
        return run("leave", Format.seat(seat));
    }

    @Override
    public CompletionStage<List<Member>> members(String topic) {
        return reads.members(topic);
    }

    @Override
    public CompletionStage<Void> put(String space, String key, String value, Duration ttl) {
        return call("put", List.of(space, key, value, Math.max(1, ttl.toMillis()), retention.maxValueBytes()))
                .thenAccept(refusal -> {
                    if (!refusal.isEmpty()) {
                        throw BrokerErrors.full(space);
                    }
                });
    }

    @Override
    public CompletionStage<Optional<String>> get(String space, String key) {
        return call("get", List.of(space, key)).thenApply(RedisBroker::valueIn);
    }

    @Override
    public CompletionStage<Optional<String>> take(String space, String key) {
        return call("take", List.of(space, key)).thenApply(RedisBroker::valueIn);
    }

    @Override
    public CompletionStage<Boolean> claim(String space, String key, String holder, Duration ttl) {
        return call("claim", List.of(space, key, holder, ttl.toMillis())).thenApply(List::isEmpty);
    }

    private static Optional<String> valueIn(List<byte[]> reply) {
        return reply.stream().findFirst().map(Format::text);
    }

    @Override
    public void close() {
        tidying.cancel();
        upkeep.stop();
        keeper.close();
    }

    private String freshEpoch() {
        return epochStem + Long.toString(epochCount.getAndIncrement(), Character.MAX_RADIX);
    }

    private CompletableFuture<Void> run(String operation, Object... arguments) {
        return call(operation, List.of(arguments)).thenRun(() -> {});
    }

    private CompletableFuture<List<byte[]>> call(String operation, List<?> arguments) {
        return onLink(current -> current.call(operation, arguments));
    }

    /** The link has logged the cause of a failure, which is not for a client to see. */
    private <T> CompletableFuture<T> onLink(Function<MasterConnection, CompletableFuture<T>> command) {
        MasterConnection current = link;
        return current == null
                ? CompletableFuture.failedFuture(BrokerErrors.unavailable())
                : command.apply(current)
                        .exceptionallyCompose(failure -> CompletableFuture.failedFuture(BrokerErrors.unavailable()));
    }
}
