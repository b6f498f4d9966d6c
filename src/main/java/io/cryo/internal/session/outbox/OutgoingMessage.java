package io.cryo.internal.session.outbox;

import io.cryo.Delivery;
import io.cryo.internal.transport.Payload;
import org.jspecify.annotations.Nullable;

/**
 * One message on its way to one peer. Set it up, then hand it to the {@link Outbox}, whose lock guards it from then on.
 * A protocol may subclass it to carry what its {@link BatchWriter} needs.
 */
public class OutgoingMessage {
    /** Roughly the heap that an entry takes besides its payload, so that empty messages count too. */
    public static final int OVERHEAD = 128;

    private static final long UNNUMBERED = -1;

    final QueuePolicy policy;
    final int size;
    /** Let go of once it cannot be needed again. */
    Payload payload;

    @Nullable
    Object dedupeKey;

    @Nullable
    SendCallback callback;

    boolean expectsAck;
    boolean impliedByLaterAck;
    boolean boundToLink;

    @Nullable
    OutgoingMessage previous;

    @Nullable
    OutgoingMessage next;

    volatile long number = UNNUMBERED;
    long takenAt;
    long writtenAt;
    boolean writing;
    boolean countsAsBuffered;
    boolean charged;
    /** How the send ended; null until then. */
    @Nullable
    Delivery outcome;

    public OutgoingMessage(QueuePolicy policy, Payload payload) {
        this.policy = policy;
        this.payload = payload;
        this.size = payload.size();
    }

    /** Under {@code dedupe-latest}, replaces a queued message with an equal key. Without one the payload is the key. */
    public final OutgoingMessage keyed(@Nullable Object key) {
        dedupeKey = key;
        return this;
    }

    public final OutgoingMessage reportingTo(@Nullable SendCallback listener) {
        callback = listener;
        return this;
    }

    /** Gives the message a {@link #number()} when it is written, and ends the send only when that is acknowledged. */
    public final OutgoingMessage expectingAck() {
        expectsAck = true;
        return this;
    }

    /** For a frame that no peer acknowledges but a resume must not lose: a later frame's acknowledgement ends it. */
    public final OutgoingMessage impliedByLaterAck() {
        impliedByLaterAck = true;
        return expectingAck();
    }

    /** Ends the send when its link is lost, instead of keeping it for the next. */
    public final OutgoingMessage boundToLink() {
        boundToLink = true;
        return this;
    }

    public final Payload payload() {
        return payload;
    }

    /** Counts up from 0 over the session's messages that expect an acknowledgement; -1 until first written. */
    public final long number() {
        return number;
    }

    final long weight() {
        return (long) size + OVERHEAD;
    }
}
