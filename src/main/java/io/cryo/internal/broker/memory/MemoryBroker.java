package io.cryo.internal.broker.memory;

import io.cryo.internal.broker.Broker;
import io.cryo.internal.broker.BrokerListener;
import io.cryo.internal.broker.HistoryStore;
import io.cryo.internal.broker.PresenceStore;
import io.cryo.internal.broker.PubSub;
import io.cryo.internal.broker.Retention;
import io.cryo.internal.broker.ValueStore;
import io.cryo.internal.util.MemoryBudget;
import io.cryo.internal.util.Timers;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletionStage;

/** The broker of a single node, which keeps everything on the heap. Every call completes before it returns. */
public final class MemoryBroker implements Broker, MemoryBudget.Holder {
    private static final Duration SWEEP_PERIOD = Duration.ofMillis(500);

    private final BrokerLock lock = new BrokerLock();
    private final Timers timers;
    private final TopicLogs logs;
    private final MemoryPubSub pubSub;
    private final MemoryHistory history;
    private final MemoryPresence presence;
    private final MemoryValues values;
    /**
     * The bytes of history that the memory budget cannot take back. Without this floor, clients that have stopped
     * reading could cost everyone else the history and its idempotency keys.
     */
    private final long keptBytes;

    private volatile Timers.Cancellable sweeping = () -> {};

    public MemoryBroker(Retention retention, Timers timers, MemoryBudget budget) {
        this.timers = timers;
        logs = new TopicLogs(retention, timers, budget);
        pubSub = new MemoryPubSub(lock, logs);
        history = new MemoryHistory(lock, logs, pubSub::announceEndOfEpochs);
        presence = new MemoryPresence(lock, timers, pubSub::announce);
        values = new MemoryValues(lock, retention, timers, budget);
        keptBytes = Retention.shareOf(budget.limit());
        budget.addHolders(() -> List.of(this));
    }

    @Override
    public void start(BrokerListener listener) {
        pubSub.setListener(listener);
        lock.open = true;
        sweeping = timers.every(
                SWEEP_PERIOD,
                () -> lock.run(() -> {
                    logs.sweep();
                    presence.sweep();
                    values.sweep();
                }));
    }

    @Override
    public boolean isAvailable() {
        return lock.open;
    }

    @Override
    public CompletionStage<Void> sync() {
        return lock.run(() -> {});
    }

    @Override
    public PubSub pubSub() {
        return pubSub;
    }

    @Override
    public HistoryStore history() {
        return history;
    }

    @Override
    public PresenceStore presence() {
        return presence;
    }

    @Override
    public ValueStore values() {
        return values;
    }

    @Override
    public long heldBytes() {
        synchronized (lock) {
            return Math.max(0, logs.bytes() - keptBytes);
        }
    }

    @Override
    public void shed() {
        synchronized (lock) {
            logs.shrinkTo(keptBytes);
        }
    }

    @Override
    public void close() {
        sweeping.cancel();
        synchronized (lock) {
            lock.open = false;
            logs.shrinkTo(0);
        }
    }
}
