package io.cryo.internal.topic;

import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.outbox.SendCallback;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The registry of listeners, such as the console's traces, that observe how the events of topics reach this node's
 * sessions: {@code server.service(DeliveryListeners.class)}. Without a listener, a delivery costs only one read of a
 * field. Safe from any thread.
 */
public final class DeliveryListeners {
    /** Is told of each delivery. It runs on the threads of the fan-out, so it must not block or throw. */
    @FunctionalInterface
    public interface Listener {
        /**
         * An event is about to be sent to a session, or was withheld from it by a policy or filter.
         *
         * @param event as it came from the broker, before any filter
         * @return a callback for the outcome of the delivery, or null. It is called at most once, and never if the
         *     session's protocol has no frame for that type of event
         */
        @Nullable
        SendCallback onDelivery(Session session, Envelope event);

        /** A session is told that it missed messages of that subscription. */
        default void onGap(Session session, TopicSelector subscription) {}
    }

    private final LongAdder gaps = new LongAdder();
    private volatile List<Listener> listeners = List.of();

    DeliveryListeners() {}

    public synchronized void add(Listener listener) {
        listeners = Stream.concat(listeners.stream(), Stream.of(listener)).toList();
    }

    public synchronized void remove(Listener listener) {
        listeners = listeners.stream().filter(each -> !each.equals(listener)).toList();
    }

    /** Tells the listeners of a delivery, and returns one callback that calls the given one and then theirs. */
    SendCallback observe(Session session, Envelope event, SendCallback own) {
        List<Listener> current = listeners;
        SendCallback callback = own;
        for (int at = 0; at < current.size(); at++) {
            SendCallback observer = current.get(at).onDelivery(session, event);
            if (observer != null) {
                callback = callback.andThen(observer);
            }
        }
        return callback;
    }

    /** How often a session of this node was told that it missed messages. */
    public long gaps() {
        return gaps.sum();
    }

    void gap(Session session, TopicSelector subscription) {
        gaps.increment();
        listeners.forEach(listener -> listener.onGap(session, subscription));
    }
}
