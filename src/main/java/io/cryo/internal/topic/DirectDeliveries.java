package io.cryo.internal.topic;

import io.cryo.internal.broker.Envelope;
import io.cryo.internal.session.Session;
import java.time.Duration;
import java.util.function.Consumer;

/**
 * Sends to a session without a subscription, but in order with the messages of its topics and with the same gap
 * notices: {@code server.service(DirectDeliveries.class)}. Messages to a user take this way. Safe from any thread.
 */
public final class DirectDeliveries {
    private final TopicHub hub;

    DirectDeliveries(TopicHub hub) {
        this.hub = hub;
    }

    /** Sends the message's payload, unless the session's protocol has no messages outside its own subscriptions. */
    public void send(Session session, Envelope message) {
        onDispatcher(session, delivery -> delivery.forward(message));
    }

    /** Tells the session that it has missed some of these messages. */
    public void sendGap(Session session) {
        onDispatcher(session, SessionDelivery::forwardGap);
    }

    /**
     * Runs a brief task behind everything that was sent to the session so far. If application code such as a filter
     * holds those messages up, the task also runs after {@code maxWait}, so it must be harmless to run twice.
     */
    public void afterDeliveries(Session session, Duration maxWait, Runnable task) {
        SessionSubscriptions subscriber = hub.subscriberOf(session);
        subscriber.dispatcher.execute(() -> {
            if (!subscriber.isCallbackQueueIdle()) {
                hub.context().server.timers().after(maxWait, task);
            }
            subscriber.inOrder().execute(task);
        });
    }

    private void onDispatcher(Session session, Consumer<SessionDelivery> action) {
        if (SourceHandle.takesPlainMessages(session)) {
            SessionSubscriptions subscriber = hub.subscriberOf(session);
            subscriber.dispatcher.execute(() -> action.accept(subscriber.directDelivery()));
        }
    }
}
