package io.cryo.internal.cable;

/** Says why a command was not carried out. The reason is logged, so it must not quote what the client sent. */
final class CommandRejectedException extends Exception {
    private static final long serialVersionUID = 1L;

    CommandRejectedException(String reason) {
        super(reason, null, false, false);
    }

    String reason() {
        return String.valueOf(getMessage());
    }
}
