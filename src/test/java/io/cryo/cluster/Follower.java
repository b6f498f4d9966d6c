package io.cryo.cluster;

import io.cryo.client.SubscriptionListener;
import io.cryo.topic.TopicMessage;
import java.util.ArrayList;
import java.util.List;

/** A subscriber that records the number in each message, and {@link #GAP} for each gap notice. */
final class Follower implements SubscriptionListener {
    static final int GAP = -1;

    final String topic;
    private final List<Integer> received = new ArrayList<>();

    Follower(String topic) {
        this.topic = topic;
    }

    @Override
    public synchronized void onMessage(TopicMessage message) {
        received.add(Integer.valueOf(message.text()));
    }

    @Override
    public synchronized void onGap(String name) {
        received.add(GAP);
    }

    synchronized boolean hasReached(int number) {
        return !received.isEmpty() && received.get(received.size() - 1) >= number;
    }

    /** What came since the last call. */
    synchronized List<Integer> take() {
        List<Integer> taken = List.copyOf(received);
        received.clear();
        return taken;
    }
}
