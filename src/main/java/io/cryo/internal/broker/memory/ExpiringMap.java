package io.cryo.internal.broker.memory;

import io.cryo.internal.util.Timers;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * A map whose entries each have a deadline. It finds an expired entry without a scan, and leaves its removal to the
 * caller. Not thread-safe.
 */
final class ExpiringMap<V> {
    private record Entry<V>(String key, V value, long deadline) {}

    private final Timers timers;
    /** Deadlines are measured from this time, because raw nanosecond values may overflow and so cannot be sorted. */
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

    /** The value, even if it has expired and has not been removed yet. */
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
