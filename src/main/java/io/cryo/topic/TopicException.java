package io.cryo.topic;

/** Why a topic operation was refused or failed. The message is fit to show to a client. */
public final class TopicException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    /** The kinds of failure. Later releases may add constants. */
    public enum Reason {
        /** No policy granted the action, one denied it, or a filter blocked the message. */
        DENIED,
        /** The broker is unreachable, or the server, session or subscription has ended. A retry may succeed. */
        UNAVAILABLE,
        /** A limit was reached. */
        LIMIT
    }

    private final Reason reason;

    /** A failure of that kind. */
    public TopicException(Reason reason, String message) {
        super(message);
        this.reason = reason;
    }

    /** The kind of failure. */
    public Reason reason() {
        return reason;
    }
}
