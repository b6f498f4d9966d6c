package io.cryo.internal.topic;

import io.cryo.internal.broker.Envelope;
import io.cryo.topic.Position;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A feed's subscriptions: the live ones in an array, for a fast fan-out, and those that wait to be admitted. */
final class FeedSubscribers {
    private final List<FeedSubscription> live = new ArrayList<>(1);
    private @Nullable Set<FeedSubscription> waiting;

    void enqueue(FeedSubscription subscription) {
        if (waiting == null) {
            waiting = new LinkedHashSet<>();
        }
        waiting.add(subscription);
    }

    /** Makes the waiting ones live from that position on. */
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

    /** Ends the waiting ones whose client would rather hear that the broker is away. */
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

    /** A gap, after which offsets that were passed on already stand for other messages. */
    void rewind() {
        live.forEach(subscription -> subscription.skipThrough(Envelope.NOWHERE));
        gap();
    }

    void gap() {
        live.forEach(FeedSubscription::offerGap);
    }
}
