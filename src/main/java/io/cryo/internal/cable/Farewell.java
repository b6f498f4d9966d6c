package io.cryo.internal.cable;

import io.cryo.internal.auth.RefusalReason;
import io.cryo.internal.cable.codec.Reply;
import io.cryo.internal.session.SessionEnd;
import io.cryo.internal.transport.CloseCode;
import io.cryo.internal.transport.Utf8;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * How a connection ends, in the protocol's words.
 *
 * @param message null if the client has gone already
 */
record Farewell(@Nullable Reply message, int code, String reason) {
    static final SessionEnd REMOTE = new SessionEnd(SessionEnd.Cause.APPLICATION, CloseCode.GOODBYE, "remote");
    static final SessionEnd REMOTE_RECONNECT =
            new SessionEnd(SessionEnd.Cause.APPLICATION, CloseCode.SERVER_FAULT, "remote");

    static Farewell of(SessionEnd closure) {
        return switch (closure.cause()) {
            case APPLICATION -> saying("remote", closure.equals(REMOTE_RECONNECT), CloseCode.NORMAL);
            case REPLACED -> saying("remote", false, CloseCode.NORMAL);
            case RESTART -> saying("server_restart", true, CloseCode.GOING_AWAY);
            case TOKEN_EXPIRED -> saying("token_expired", false, CloseCode.NORMAL);
            case SILENT -> saying("no_pong", true, CloseCode.NORMAL);
            case TOO_SLOW, OVER_BUDGET -> saying("too_slow", true, CloseCode.NORMAL);
            case RATE_LIMITED -> saying("rate_limited", true, CloseCode.NORMAL);
            case SERVER_FAULT -> saying("server_error", true, CloseCode.INTERNAL_ERROR);
            case BAD_INPUT -> saying("invalid_request", true, closure.code());
            case CLIENT, LOST -> new Farewell(null, CloseCode.LOST, "");
        };
    }

    static Farewell of(RefusalReason refusal) {
        if (refusal.isRetryable()) {
            return saying(
                    refusal == RefusalReason.SHUTTING_DOWN ? "server_restart" : "server_busy",
                    true,
                    CloseCode.GOING_AWAY);
        }
        return saying(
                refusal == RefusalReason.TOKEN_EXPIRED ? "token_expired" : "unauthorized", false, CloseCode.NORMAL);
    }

    /** The first disconnect among a back end's frames. Its reason may be any text, and a close frame holds little. */
    static Optional<Farewell> among(List<Reply> frames) {
        return frames.stream()
                .flatMap(frame -> Optional.ofNullable(frame.goodbye()).stream()
                        .map(goodbye -> new Farewell(
                                frame, CloseCode.NORMAL, Utf8.cut(goodbye.reason(), CloseCode.MAX_REASON_BYTES))))
                .findFirst();
    }

    boolean invitesBack() {
        return message != null && message.goodbye() != null && message.goodbye().reconnect();
    }

    private static Farewell saying(String reason, boolean reconnect, int code) {
        return new Farewell(Reply.disconnect(reason, reconnect), code, reason);
    }
}
