package io.cryo.internal.broker;

import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** The selectors that a node watches, counted. Changed under the broker's lock, and readable from any thread. */
public final class WatchedSelectors {
    private final Map<TopicSelector, Integer> counts = new ConcurrentHashMap<>();
    private volatile int patterns;

    /** Says whether the selector is new. */
    public synchronized boolean add(TopicSelector selector) {
        boolean first = counts.merge(selector, 1, Integer::sum) == 1;
        if (first && selector.isPattern()) {
            patterns++;
        }
        return first;
    }

    /** Says whether that was the selector's last watch. */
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

    /** A live view. */
    public Set<TopicSelector> all() {
        return counts.keySet();
    }
}
