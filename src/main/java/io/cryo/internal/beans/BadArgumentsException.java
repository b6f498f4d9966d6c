package io.cryo.internal.beans;

/** A client's arguments do not fit the method. The message is fit to show to that client. */
public final class BadArgumentsException extends Exception {
    private static final long serialVersionUID = 1L;

    public BadArgumentsException(String message) {
        super(message, null, false, false);
    }
}
