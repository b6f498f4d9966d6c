package io.cryo.internal.session;

import io.cryo.SessionClosed;
import io.cryo.internal.transport.CloseCode;
import io.cryo.internal.transport.Utf8;

/**
 * Why a session ends. The code and reason are what a Cryo client and the application see; other protocols translate
 * the cause into their own goodbye.
 */
public record SessionEnd(Cause cause, int code, String reason) {
    public static final SessionEnd NORMAL =
            new SessionEnd(Cause.APPLICATION, CloseCode.GOODBYE, "closed by the server");
    public static final SessionEnd SHUTDOWN = new SessionEnd(Cause.RESTART, CloseCode.GOODBYE, "server_restart");
    /** Draining uses the code of a server fault, because most existing Cryo clients reconnect after that code. */
    public static final SessionEnd DRAINED = new SessionEnd(Cause.RESTART, CloseCode.SERVER_FAULT, "server_restart");

    public static final SessionEnd REPLACED =
            new SessionEnd(Cause.REPLACED, CloseCode.GOODBYE, "replaced by a newer connection");
    public static final SessionEnd TOKEN_EXPIRED =
            new SessionEnd(Cause.TOKEN_EXPIRED, CloseCode.CLIENT_FAULT, "token_expired");
    public static final SessionEnd LOGGED_OUT = new SessionEnd(Cause.APPLICATION, CloseCode.GOODBYE, "logged_out");
    public static final SessionEnd TOKEN_REVOKED =
            new SessionEnd(Cause.APPLICATION, CloseCode.GOODBYE, "token_revoked");
    public static final SessionEnd SILENT =
            new SessionEnd(Cause.SILENT, CloseCode.CLIENT_FAULT, "no answer to the heartbeat");
    public static final SessionEnd TOO_SLOW =
            new SessionEnd(Cause.TOO_SLOW, CloseCode.CLIENT_FAULT, "too slow: frames pile up unread");
    public static final SessionEnd WRITE_STALLED =
            new SessionEnd(Cause.TOO_SLOW, CloseCode.CLIENT_FAULT, "too slow: a write is stalled");
    public static final SessionEnd OVER_BUDGET =
            new SessionEnd(Cause.OVER_BUDGET, CloseCode.CLIENT_FAULT, "too slow: the server needs the memory");
    public static final SessionEnd RATE_LIMITED =
            new SessionEnd(Cause.RATE_LIMITED, CloseCode.CLIENT_FAULT, "rate limit exceeded");
    public static final SessionEnd SERVER_FAULT =
            new SessionEnd(Cause.SERVER_FAULT, CloseCode.SERVER_FAULT, "internal error");
    public static final SessionEnd LOST = new SessionEnd(Cause.LOST, CloseCode.LOST, "connection lost");

    public SessionEnd {
        reason = Utf8.cut(reason, CloseCode.MAX_REASON_BYTES);
    }

    /**
     * The kinds of end. They are also the values of the tag {@code cause} of the metric {@code cryo.sessions.closed}.
     */
    public enum Cause {
        /** The application ended the session for good. */
        APPLICATION,
        /** Shutdown or draining. */
        RESTART,
        TOKEN_EXPIRED,
        /** The client said goodbye. */
        CLIENT,
        LOST,
        REPLACED,
        /** The client stopped answering. */
        SILENT,
        BAD_INPUT,
        TOO_SLOW,
        OVER_BUDGET,
        RATE_LIMITED,
        SERVER_FAULT
    }

    public static SessionEnd badInput(String reason) {
        return badInput(CloseCode.CLIENT_FAULT, reason);
    }

    public static SessionEnd badInput(int code, String reason) {
        return new SessionEnd(Cause.BAD_INPUT, code, reason);
    }

    public static SessionEnd tooBig(int limit) {
        return badInput(CloseCode.TOO_BIG, "message larger than " + limit + " bytes");
    }

    /** Classifies the code and reason with which a link has closed. */
    public static SessionEnd ofLink(int code, String reason) {
        return switch (code) {
            case CloseCode.LOST -> LOST;
            case CloseCode.PROTOCOL_ERROR, CloseCode.INVALID_PAYLOAD, CloseCode.TOO_BIG -> badInput(code, reason);
            default -> new SessionEnd(Cause.CLIENT, code, reason);
        };
    }

    /** Maps the cause to the public one that the application sees. */
    SessionClosed.Cause publicCause() {
        if (equals(LOGGED_OUT) || equals(TOKEN_REVOKED)) {
            return equals(LOGGED_OUT) ? SessionClosed.Cause.LOGGED_OUT : SessionClosed.Cause.TOKEN_REVOKED;
        }
        return switch (cause) {
            case APPLICATION -> SessionClosed.Cause.APPLICATION;
            case RESTART -> SessionClosed.Cause.SERVER_RESTART;
            case TOKEN_EXPIRED -> SessionClosed.Cause.TOKEN_EXPIRED;
            case CLIENT -> SessionClosed.Cause.CLIENT;
            case LOST, SILENT -> SessionClosed.Cause.CONNECTION_LOST;
            case REPLACED -> SessionClosed.Cause.REPLACED;
            case BAD_INPUT -> SessionClosed.Cause.BAD_INPUT;
            case TOO_SLOW, OVER_BUDGET -> SessionClosed.Cause.TOO_SLOW;
            case RATE_LIMITED -> SessionClosed.Cause.RATE_LIMITED;
            case SERVER_FAULT -> SessionClosed.Cause.SERVER_FAULT;
        };
    }

    /** Whether the session ended in a way that neither side chose, or its client reported a fault. */
    boolean isAbnormal() {
        return switch (cause) {
            case APPLICATION -> equals(TOKEN_REVOKED);
            case RESTART, REPLACED -> false;
            case CLIENT ->
                code != CloseCode.NORMAL
                        && code != CloseCode.GOING_AWAY
                        && code != CloseCode.NO_STATUS
                        && code != CloseCode.GOODBYE;
            default -> true;
        };
    }

    /**
     * Advice for the log, such as the setting to check; empty if the reason says enough. It holds no text of a client.
     */
    String hint() {
        if (equals(WRITE_STALLED)) {
            return "see cryo.write-timeout";
        }
        return switch (cause) {
            case CLIENT -> "closed by the client";
            case TOKEN_EXPIRED -> "the client did not renew its token in time";
            case LOST -> "no close frame came; if this recurs at a fixed age, check the timeouts of proxies";
            case SILENT -> "see cryo.keep-alive-interval, cryo.cable.pong-timeout or cryo.bayeux.timeout";
            case BAD_INPUT -> code == CloseCode.TOO_BIG ? "see cryo.max-message-size" : "";
            case TOO_SLOW -> "see cryo.backpressure.max-queue-count and cryo.backpressure.max-queued-bytes";
            case OVER_BUDGET -> "see cryo.limits.memory";
            case RATE_LIMITED -> "see cryo.limits.messages-per-second and cryo.limits.bytes-per-second";
            case APPLICATION, RESTART, REPLACED, SERVER_FAULT -> "";
        };
    }

    /** Whether messages sent before the close are still delivered. They are unless the peer is at fault or gone. */
    boolean flushesFirst() {
        return cause == Cause.APPLICATION || cause == Cause.RESTART;
    }
}
