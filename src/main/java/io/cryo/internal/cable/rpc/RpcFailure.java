package io.cryo.internal.cable.rpc;

/** Why a call has no reply. The message goes to the log, so it quotes neither the request nor the reply. */
final class RpcFailure extends RuntimeException {
    private static final long serialVersionUID = 1L;

    /** The kinds of failure. Their names are the tags of the metric of failed calls. */
    enum Reason {
        /** No connection was established, so the back end has certainly not seen the request. */
        UNREACHABLE,
        TIMEOUT,
        /** The call found no room in the queue, or waited there too long. */
        OVERLOADED,
        /** The connection broke, or the answer was not a reply. */
        BAD_REPLY,
        /** The back end answered that its code threw. */
        EXCEPTION
    }

    private final Reason reason;

    RpcFailure(Reason reason, String message) {
        super(message, null, false, false);
        this.reason = reason;
    }

    Reason reason() {
        return reason;
    }
}
