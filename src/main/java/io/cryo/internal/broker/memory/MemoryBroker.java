package io.cryo.internal.broker.memory;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import io.cryo.internal.broker.Broker;
import io.cryo.internal.broker.BrokerErrors;
import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.History;
import io.cryo.internal.broker.PresenceEntry;
import io.cryo.internal.broker.Publication;
import io.cryo.internal.broker.PublishResult;
import io.cryo.internal.broker.Retention;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.broker.WatchedSelectors;
import io.cryo.internal.util.MemoryBudget;
import io.cryo.internal.util.Timers;
import io.cryo.topic.Member;
import io.cryo.topic.Position;
import io.cryo.topic.TopicException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletionStage;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Keeps everything on the heap. One lock guards all of it, which is what gives events their one order. */
public final class MemoryBroker implements Broker, MemoryBudget.Holder {
    private static final Duration SWEEP_PERIOD = Duration.ofMillis(500);

    private final Timers timers;
    private final WatchedSelectors watches = new WatchedSelectors();
    private final TopicLogs logs;
    private final PresenceTable seats;
    private final ValueTable values;
    /** What the budget leaves alone, so that stalled peers cannot cost everyone else the history and its keys. */
    private final long keptBytes;
    /** Null before the start and after the close. */
    private volatile @Nullable Listener listener;

    private Timers.Cancellable sweeping = () -> {};

    public MemoryBroker(Retention retention, Timers timers, MemoryBudget budget) {
        this.timers = timers;
        logs = new TopicLogs(retention, timers, budget, this::announce);
        seats = new PresenceTable(timers, this::announce);
        values = new ValueTable(retention, timers, budget);
        keptBytes = Retention.shareOf(budget.limit());
        budget.addHolders(() -> List.of(this));
    }

    @Override
    public synchronized void start(Listener newListener) {
        listener = newListener;
        sweeping = timers.every(SWEEP_PERIOD, this::sweep);
    }

    @Override
    public boolean isAvailable() {
        return listener != null;
    }

    @Override
    public synchronized void watch(TopicSelector selector) {
        if (watches.add(selector) && !selector.isPattern()) {
            logs.pin(selector.text(), true);
        }
    }

    @Override
    public synchronized void unwatch(TopicSelector selector) {
        if (watches.remove(selector) && !selector.isPattern()) {
            logs.pin(selector.text(), false);
        }
    }

    @Override
    public CompletionStage<Void> sync() {
        return run(() -> {});
    }

    @Override
    public CompletionStage<PublishResult> publish(Publication publication) {
        return call(() -> logs.publish(publication));
    }

    @Override
    public CompletionStage<Position> position(String topic) {
        return call(() -> logs.position(topic));
    }

    @Override
    public CompletionStage<History> history(String topic, Position after) {
        return call(() -> logs.history(topic, after, Long.MIN_VALUE));
    }

    @Override
    public CompletionStage<History> wholeHistory(String topic, Position after) {
        return call(() -> logs.wholeHistory(topic, after));
    }

    @Override
    public CompletionStage<History> historySince(String topic, long millis) {
        return call(() -> logs.history(topic, Envelope.NOWHERE, millis));
    }

    @Override
    public CompletionStage<Void> endEpochs() {
        return run(() -> {
            logs.endEpochs();
            Listener current = listener;
            if (current != null) {
                current.epochsEnded();
            }
        });
    }

    @Override
    public CompletionStage<Void> join(PresenceEntry seat, Duration lease) {
        return run(() -> seats.hold(seat, lease, true));
    }

    @Override
    public CompletionStage<Void> renew(List<PresenceEntry> held, Duration lease) {
        return run(() -> held.forEach(seat -> seats.hold(seat, lease, false)));
    }

    @Override
    public CompletionStage<Void> leave(PresenceEntry seat) {
        return run(() -> seats.release(seat.id()));
    }

    @Override
    public CompletionStage<List<Member>> members(String topic) {
        return call(() -> seats.members(topic));
    }

    @Override
    public CompletionStage<Void> put(String space, String key, String value, Duration ttl) {
        return run(() -> values.put(space, key, value, ttl));
    }

    @Override
    public CompletionStage<Optional<String>> get(String space, String key) {
        return call(() -> values.get(space, key));
    }

    @Override
    public CompletionStage<Optional<String>> take(String space, String key) {
        return call(() -> values.take(space, key));
    }

    @Override
    public CompletionStage<Boolean> claim(String space, String key, String holder, Duration ttl) {
        return call(() -> {
            boolean free = values.get(space, key).map(holder::equals).orElse(true);
            if (free) {
                values.put(space, key, holder, ttl);
            }
            return free;
        });
    }

    @Override
    public synchronized long heldBytes() {
        return Math.max(0, logs.bytes() - keptBytes);
    }

    @Override
    public synchronized void shed() {
        logs.shrinkTo(keptBytes);
    }

    @Override
    public synchronized void close() {
        listener = null;
        sweeping.cancel();
        logs.shrinkTo(0);
    }

    private synchronized void sweep() {
        logs.sweep();
        seats.sweep();
        values.sweep();
    }

    private void announce(Envelope envelope) {
        Listener current = listener;
        if (current != null && watches.matches(envelope.topic())) {
            current.received(envelope);
        }
    }

    private synchronized <T> CompletionStage<T> call(Supplier<T> operation) {
        try {
            return isAvailable() ? completedFuture(operation.get()) : failedFuture(BrokerErrors.unavailable());
        } catch (TopicException refused) {
            return failedFuture(refused);
        }
    }

    private CompletionStage<Void> run(Runnable operation) {
        return call(() -> {
                    operation.run();
                    return true;
                })
                .thenRun(() -> {});
    }
}
