package io.cryo.internal.broker.memory;

import io.cryo.internal.broker.BrokerErrors;
import io.cryo.internal.broker.Retention;
import io.cryo.internal.util.MemoryBudget;
import io.cryo.internal.util.Timers;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/** The expiring values. Each space has its own bounds, so that one cannot crowd out another. Guarded by the broker. */
final class ValueTable {
    private static final int OVERHEAD = 200;
    /** The part of the node's budget that one space may take. */
    private static final int SHARE = 8;

    private final Retention retention;
    private final Timers timers;
    private final MemoryBudget budget;
    private final Map<String, Space> spaces = new HashMap<>();

    ValueTable(Retention retention, Timers timers, MemoryBudget budget) {
        this.retention = retention;
        this.timers = timers;
        this.budget = budget;
    }

    void put(String name, String key, String value, Duration ttl) {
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

    Optional<String> get(String space, String key) {
        return Optional.ofNullable(swept(space).values.get(key));
    }

    Optional<String> take(String space, String key) {
        return swept(space).remove(key);
    }

    void sweep() {
        spaces.keySet().forEach(this::swept);
    }

    private Space swept(String name) {
        Space space = spaces.computeIfAbsent(name, unknown -> new Space());
        for (String key = space.values.lapsedKey(); key != null; key = space.values.lapsedKey()) {
            space.remove(key);
        }
        return space;
    }

    private static long weight(String key, String value) {
        return (long) OVERHEAD + key.length() + value.length();
    }

    private final class Space {
        final Expiring<String> values = new Expiring<>(timers);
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
