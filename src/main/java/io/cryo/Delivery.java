package io.cryo;

/** How a send ended. Later releases may add constants. */
public enum Delivery {
    /** The peer confirmed that it received the message. */
    ACKNOWLEDGED,
    /** The message was handed to the network, and the protocol has no confirmation for it. */
    WRITTEN,
    /** The message was written, but no confirmation came in time. It may still have arrived. */
    TIMED_OUT,
    /** The drop policy discarded the message from a full queue, or an extension failed on it. It was never written. */
    DROPPED,
    /** A newer message with the same dedupe key took its place in the queue. It was never written. */
    REPLACED,
    /** An extension withheld the message, or the session's protocol cannot carry it. It was never written. */
    FILTERED,
    /** The receiver cancelled the stream before its end. */
    CANCELLED,
    /** The session or its connection ended first. The message may or may not have arrived. */
    CLOSED;

    /** Whether the send went as far as its protocol can tell: {@link #ACKNOWLEDGED} or {@link #WRITTEN}. */
    public boolean isSuccess() {
        return this == ACKNOWLEDGED || this == WRITTEN;
    }
}
