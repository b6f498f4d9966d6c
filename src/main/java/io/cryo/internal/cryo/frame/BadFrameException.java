package io.cryo.internal.cryo.frame;

/** The peer sent something that the protocol does not allow. The message is ours, and fit for a close reason. */
public final class BadFrameException extends Exception {
    private static final long serialVersionUID = 1L;

    public BadFrameException(String reason) {
        super(reason, null, false, false);
    }
}
