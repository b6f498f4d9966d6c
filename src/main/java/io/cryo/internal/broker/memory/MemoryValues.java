package io.cryo.internal.broker.memory;

import io.cryo.internal.broker.BrokerErrors;
import io.cryo.internal.broker.Retention;
import io.cryo.internal.broker.ValueStore;
import io.cryo.internal.util.MemoryBudget;
import io.cryo.internal.util.Timers;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletionStage;

/** Keeps the expiring values on the heap. Each space has its own bounds, so that one cannot crowd out another. */
final class MemoryValues implements ValueStore {
    private static final int OVERHEAD = 200;
    /** One space may take the node's memory budget divided by this number. */
    private static final int SHARE = 8;

    private final BrokerLock lock;
    private final Retention retention;
    private final Timers timers;
    private final MemoryBudget budget;
    private final Map<String, Space> spaces = new HashMap<>();

    MemoryValues(BrokerLock lock, Retention retention, Timers timers, MemoryBudget budget) {
        this.lock = lock;
        this.retention = retention;
        this.timers = timers;
        this.budget = budget;
    }

    @Override
    public CompletionStage<Void> put(String space, String key, String value, Duration ttl) {
        return lock.run(() -> store(space, key, value, ttl));
    }

    @Override
    public CompletionStage<Optional<String>> get(String space, String key) {
        return lock.call(() -> Optional.ofNullable(swept(space).values.get(key)));
    }

    @Override
    public CompletionStage<Optional<String>> take(String space, String key) {
        return lock.call(() -> swept(space).remove(key));
    }

    @Override
    public CompletionStage<Boolean> claim(String space, String key, String holder, Duration ttl) {
        return lock.call(() -> {
            String present = swept(space).values.get(key);
            boolean free = present == null || present.equals(holder);
            if (free) {
                store(space, key, holder, ttl);
            }
            return free;
        });
    }

    private void store(String name, String key, String value, Duration ttl) {
        Space space = swept(name);
        String before = space.values.get(key);
        long growth = weight(key, value) - (before == null ? 0 : weight(key, before));
        if ((before == null && space.values.size() >= retention.maxValues())
                || space.bytes + growth > budget.limit() / SHARE) {
            throw BrokerErrors.full(name);
        }
        space.values.put(key, value, ttl);
        space.count(growth);
    }

    /** Removes the expired values. The caller holds the lock. */
    void sweep() {
        spaces.keySet().forEach(this::swept);
    }

    /** Returns the space, having removed its expired values. */
    private Space swept(String name) {
        Space space = spaces.computeIfAbsent(name, unknown -> new Space());
        for (String key = space.values.expiredKey(); key != null; key = space.values.expiredKey()) {
            space.remove(key);
        }
        return space;
    }

    private static long weight(String key, String value) {
        return (long) OVERHEAD + key.length() + value.length();
    }

    private final class Space {
        final ExpiringMap<String> values = new ExpiringMap<>(timers);
        long bytes;

        Optional<String> remove(String key) {
            Optional<String> removed = Optional.ofNullable(values.remove(key));
            removed.ifPresent(value -> count(-weight(key, value)));
            return removed;
        }

        void count(long growth) {
            bytes += growth;
            budget.charge(growth);
        }
    }
}
