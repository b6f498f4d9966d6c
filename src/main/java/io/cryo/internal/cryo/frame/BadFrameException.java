package io.cryo.internal.cryo.frame;

/**
 * The peer sent something that the protocol does not allow. The message quotes no text of the peer and fits a close
 * frame.
 */
public final class BadFrameException extends Exception {
    private static final long serialVersionUID = 1L;

    public BadFrameException(String reason) {
        super(reason, null, false, false);
    }
}
