package io.cryo.internal.cryo;

import io.cryo.internal.util.Timers;
import java.time.Duration;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * The ids of recently closed sessions that may not reconnect for a while. Existing clients reconnect at once after an
 * accepted upgrade and back off only after a refused one, so refusing the upgrade is the only way to stop their loop.
 */
final class EndedSids {
    static final Duration MEMORY = Duration.ofMinutes(2);
    static final int CAPACITY = 20_000;

    private final Timers timers;
    /** Oldest first. Guarded by this. */
    private final Map<String, Long> endedAt = new LinkedHashMap<>();

    EndedSids(Timers timers) {
        this.timers = timers;
        timers.every(Duration.ofSeconds(1), this::forgetOld);
    }

    synchronized void add(String sid) {
        endedAt.remove(sid);
        endedAt.put(sid, timers.nanos());
        forgetOld();
    }

    synchronized boolean contains(String sid) {
        return endedAt.containsKey(sid);
    }

    private synchronized void forgetOld() {
        long now = timers.nanos();
        Iterator<Long> oldest = endedAt.values().iterator();
        while (oldest.hasNext()) {
            if (now - oldest.next() < MEMORY.toNanos() && endedAt.size() <= CAPACITY) {
                return;
            }
            oldest.remove();
        }
    }
}
