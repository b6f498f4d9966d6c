package io.cryo.internal.broker.memory;

import io.cryo.internal.util.Timers;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** A map whose entries each have a deadline, and which finds the lapsed ones without a scan. Not thread-safe. */
final class ExpiringMap<V> {
    private record Entry<V>(String key, V value, long deadline) {}

    private final Timers timers;
    /** Deadlines count from here, because raw nanoseconds may wrap. */
    private final long origin;

    private final Map<String, Entry<V>> byKey = new HashMap<>();
    private final TreeSet<Entry<V>> byDeadline =
            new TreeSet<>(Comparator.<Entry<V>>comparingLong(Entry::deadline).thenComparing(Entry::key));

    ExpiringMap(Timers timers) {
        this.timers = timers;
        origin = timers.nanos();
    }

    int size() {
        return byKey.size();
    }

    /** The value, also if it has lapsed and is not removed yet. */
    @Nullable
    V get(String key) {
        Entry<V> entry = byKey.get(key);
        return entry == null ? null : entry.value();
    }

    void put(String key, V value, Duration ttl) {
        remove(key);
        Entry<V> entry = new Entry<>(key, value, timers.nanos() - origin + ttl.toNanos());
        byKey.put(key, entry);
        byDeadline.add(entry);
    }

    @Nullable
    V remove(String key) {
        Entry<V> entry = byKey.remove(key);
        if (entry == null) {
            return null;
        }
        byDeadline.remove(entry);
        return entry.value();
    }

    /** The key of an entry whose time is up, if there is one. */
    @Nullable
    String expiredKey() {
        return byDeadline.isEmpty() || byDeadline.first().deadline() > timers.nanos() - origin
                ? null
                : byDeadline.first().key();
    }
}
