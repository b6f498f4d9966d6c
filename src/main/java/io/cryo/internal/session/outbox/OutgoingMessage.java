package io.cryo.internal.session.outbox;

import io.cryo.Delivery;
import io.cryo.internal.transport.Payload;
import org.jspecify.annotations.Nullable;

/**
 * One message on its way to one peer. Set it up, then hand it to the {@link Outbox}, whose lock guards it from then on.
 * A protocol may subclass it to carry what its {@link BatchWriter} needs.
 */
public class OutgoingMessage {
    /**
     * Roughly the heap that a message takes besides its payload. The limits count this too, so they bound empty
     * messages.
     */
    public static final int OVERHEAD = 128;

    private static final long UNNUMBERED = -1;

    final QueuePolicy policy;
    final int size;
    /** Replaced by an empty payload once the message has been written and cannot be resent, to free the memory. */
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
    /** When the message was last taken into a batch, which is where its round trip starts. */
    long takenAt;
    /** When its last write finished, which is where its acknowledgement timeout starts. */
    long writtenAt;
    /** Whether the message is part of the write in flight. */
    boolean writing;
    /** Whether the message counts towards the water marks. */
    boolean countsAsBuffered;
    /** Whether the message counts against the memory budget. */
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
    public final OutgoingMessage withDedupeKey(@Nullable Object key) {
        dedupeKey = key;
        return this;
    }

    public final OutgoingMessage withCallback(@Nullable SendCallback listener) {
        callback = listener;
        return this;
    }

    /** Gives the message a {@link #number()} when it is written, and ends the send only when that is acknowledged. */
    public final OutgoingMessage expectingAck() {
        expectsAck = true;
        return this;
    }

    /**
     * Marks a frame that the peer never acknowledges but that must survive a resume. The frame is kept, and resent if
     * necessary, until the peer acknowledges a later one.
     */
    public final OutgoingMessage impliedByLaterAck() {
        impliedByLaterAck = true;
        return expectingAck();
    }

    /** Ends the send when its link is lost, instead of keeping the message for the next link. */
    public final OutgoingMessage boundToLink() {
        boundToLink = true;
        return this;
    }

    public final Payload payload() {
        return payload;
    }

    /**
     * The message's place, from 0, among the session's messages that expect an acknowledgement; -1 until it is written.
     */
    public final long number() {
        return number;
    }

    final long weight() {
        return (long) size + OVERHEAD;
    }
}
