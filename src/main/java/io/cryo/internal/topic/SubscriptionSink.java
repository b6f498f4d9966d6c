package io.cryo.internal.topic;

import io.cryo.internal.broker.Envelope;
import io.cryo.internal.session.outbox.OutgoingMessage;
import io.cryo.internal.session.outbox.QueuePolicy;
import io.cryo.internal.session.outbox.SendCallback;
import java.util.Optional;

/** A protocol's end of one subscription. Access, filters, exclusion and order are settled before it is called. */
@FunctionalInterface
public interface SubscriptionSink {
    /**
     * Sends a message, whisper or presence change, or ignores a type that the protocol lacks. The calls for all of a
     * session's subscriptions come one at a time, in the broker's order. Unless {@link #runsApplicationCode()}, the
     * thread serves many sessions: encode through {@link Envelope#encoded}, hand the result to the outbox, and return.
     *
     * @param receipt give it to the {@link QueuePolicy#DATA} send; that is what turns a drop into a gap notice
     */
    void deliver(Envelope event, SendCallback callback);

    /**
     * The frame, in that lane, that tells the client that it missed something. Called from any thread; it only encodes.
     * Without one the session is closed as too slow and its queue discarded, so that the client comes back from the
     * last position that it really has.
     *
     * @param topic the subscription's name or pattern
     */
    default Optional<OutgoingMessage> gapNotice(String topic, QueuePolicy lane) {
        return Optional.empty();
    }

    /** Whether {@link #deliver} may block. It then runs on a worker with the session's scopes, behind a backlog. */
    default boolean runsApplicationCode() {
        return false;
    }

    /** Whether to skip an event that another such sink of the session has had through an overlapping pattern. */
    default boolean oncePerSession() {
        return false;
    }

    /** Whether an exclusion of that id means this session too, as a restored session's former id does. */
    default boolean wasKnownAs(String sessionId) {
        return false;
    }
}
