package io.cryo.internal.broker;

import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** The selectors that a node watches, counted. Changed under the broker's lock, and readable from any thread. */
public final class Watches {
    private final Map<Selector, Integer> counts = new ConcurrentHashMap<>();
    private volatile int patterns;

    /** Says whether the selector is new. */
    public synchronized boolean add(Selector selector) {
        boolean first = counts.merge(selector, 1, Integer::sum) == 1;
        if (first && selector.isPattern()) {
            patterns++;
        }
        return first;
    }

    /** Says whether that was the selector's last watch. */
    public synchronized boolean remove(Selector selector) {
        boolean last = counts.containsKey(selector)
                && counts.computeIfPresent(selector, (same, count) -> count == 1 ? null : count - 1) == null;
        if (last && selector.isPattern()) {
            patterns--;
        }
        return last;
    }

    public boolean hasPatterns() {
        return patterns > 0;
    }

    public boolean matches(String topic) {
        return counts.containsKey(new Selector(topic, false))
                || (hasPatterns() && Selector.covering(topic).stream().anyMatch(counts::containsKey));
    }

    /** A live view. */
    public Set<Selector> all() {
        return counts.keySet();
    }
}
