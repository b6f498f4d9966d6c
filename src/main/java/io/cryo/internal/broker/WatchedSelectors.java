package io.cryo.internal.broker;

import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** A set of selectors that counts how often each has been added. Thread-safe; {@link #matches} takes no lock. */
public final class WatchedSelectors {
    private final Map<TopicSelector, Integer> counts = new ConcurrentHashMap<>();
    private volatile int patterns;

    /** Counts one more watch, and says whether it is the first of that selector. */
    public synchronized boolean add(TopicSelector selector) {
        boolean first = counts.merge(selector, 1, Integer::sum) == 1;
        if (first && selector.isPattern()) {
            patterns++;
        }
        return first;
    }

    /** Counts one watch less, and says whether it was the selector's last. */
    public synchronized boolean remove(TopicSelector selector) {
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
        return counts.containsKey(new TopicSelector(topic, false))
                || (hasPatterns() && TopicSelector.covering(topic).stream().anyMatch(counts::containsKey));
    }

    /** The selectors, as a view that follows later changes. */
    public Set<TopicSelector> all() {
        return counts.keySet();
    }
}
