package io.cryo.internal.cable;

/** Why a command is not carried out. The reason is logged, so it holds nothing that the client sent. */
final class CommandRejectedException extends Exception {
    private static final long serialVersionUID = 1L;

    CommandRejectedException(String reason) {
        super(reason, null, false, false);
    }

    String reason() {
        return String.valueOf(getMessage());
    }
}
