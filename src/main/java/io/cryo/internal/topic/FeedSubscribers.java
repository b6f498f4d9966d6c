package io.cryo.internal.topic;

import io.cryo.internal.broker.Envelope;
import io.cryo.topic.Position;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The subscriptions of one {@link Feed}. The live ones are in an array, for a fast fan-out. New ones wait in a set
 * until the feed is live. Use it only on the feed's dispatcher.
 */
final class FeedSubscribers {
    private final List<FeedSubscription> live = new ArrayList<>(1);
    private @Nullable Set<FeedSubscription> waiting;

    void enqueue(FeedSubscription subscription) {
        if (waiting == null) {
            waiting = new LinkedHashSet<>();
        }
        waiting.add(subscription);
    }

    /** Makes the waiting subscriptions live, starting after that position. */
    void activateWaiting(Position position) {
        Set<FeedSubscription> activated = waiting;
        waiting = null;
        if (activated != null) {
            for (FeedSubscription subscription : activated) {
                subscription.index = live.size();
                live.add(subscription);
                subscription.becameLive(position);
            }
        }
    }

    /**
     * Closes the waiting subscriptions whose client should be told that the broker is unavailable, rather than wait for
     * it.
     */
    void endThoseThatCannotWait() {
        if (waiting != null) {
            waiting.stream().filter(FeedSubscription::endsIfBrokerIsUnavailable).forEach(FeedSubscription::close);
        }
    }

    void remove(FeedSubscription subscription) {
        if (waiting != null && waiting.remove(subscription)) {
            return;
        }
        FeedSubscription last = live.remove(live.size() - 1);
        if (subscription.index < live.size()) {
            last.index = subscription.index;
            live.set(subscription.index, last);
        }
    }

    int size() {
        return live.size();
    }

    void deliver(Envelope event) {
        for (int at = 0; at < live.size(); at++) {
            live.get(at).offer(event);
        }
    }

    /**
     * Sends a gap notice because the store has gone back in time. Offsets that clients have had now stand for other
     * messages, so no subscription may skip them any more.
     */
    void rewind() {
        live.forEach(subscription -> subscription.skipThrough(Envelope.NO_POSITION));
        gap();
    }

    void gap() {
        live.forEach(FeedSubscription::offerGap);
    }
}
