package io.cryo.internal.topic;

import io.cryo.internal.broker.Envelope;
import io.cryo.internal.session.outbox.OutgoingMessage;
import io.cryo.internal.session.outbox.QueuePolicy;
import io.cryo.internal.session.outbox.SendCallback;
import java.util.Optional;

/**
 * What a protocol implements to send one subscription's events to its client. Access, filters, exclusion and order have
 * been dealt with before it is called.
 */
@FunctionalInterface
public interface SubscriptionSink {
    /**
     * Sends a message, whisper or presence change, or ignores a type that the protocol lacks. The calls for all of a
     * session's subscriptions come one at a time, in the broker's order. Unless {@link #runsApplicationCode()}, the
     * thread serves many sessions: encode through {@link Envelope#encoded}, hand the result to the outbox, and return.
     *
     * @param callback pass it to the {@link QueuePolicy#DATA} send; it is what turns a dropped message into a gap
     *     notice
     */
    void deliver(Envelope event, SendCallback callback);

    /**
     * Encodes the frame, with that queue policy, that tells the client that it has missed something. It is called from
     * any thread, and must not send. If the protocol has no such frame, the session is closed as too slow and its queue
     * is discarded, so that the client comes back from the last position that it really has.
     *
     * @param topic the subscription's name or pattern
     */
    default Optional<OutgoingMessage> gapNotice(String topic, QueuePolicy policy) {
        return Optional.empty();
    }

    /**
     * Whether {@link #deliver} may block. If so, it is called from the subscriber's callback queue, within the
     * session's scopes.
     */
    default boolean runsApplicationCode() {
        return false;
    }

    /**
     * Whether an event that matches several of the session's subscriptions is to be sent only once. It counts among the
     * sinks that say so.
     */
    default boolean oncePerSession() {
        return false;
    }

    /**
     * Whether a message that excludes that session id excludes this session too, as it does for the former id of a
     * restored session.
     */
    default boolean wasKnownAs(String sessionId) {
        return false;
    }
}
