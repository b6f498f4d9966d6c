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
 * The {@code disconnect} message and the close frame with which an Action Cable connection ends.
 *
 * @param message null if the client has gone already
 */
record DisconnectNotice(@Nullable Reply message, int code, String reason) {
    static final SessionEnd REMOTE = new SessionEnd(SessionEnd.Cause.APPLICATION, CloseCode.GOODBYE, "remote");
    static final SessionEnd REMOTE_RECONNECT =
            new SessionEnd(SessionEnd.Cause.APPLICATION, CloseCode.SERVER_FAULT, "remote");

    static DisconnectNotice of(SessionEnd end) {
        return switch (end.cause()) {
            case APPLICATION -> withDisconnect("remote", end.equals(REMOTE_RECONNECT), CloseCode.NORMAL);
            case REPLACED -> withDisconnect("remote", false, CloseCode.NORMAL);
            case RESTART -> withDisconnect("server_restart", true, CloseCode.GOING_AWAY);
            case TOKEN_EXPIRED -> withDisconnect("token_expired", false, CloseCode.NORMAL);
            case SILENT -> withDisconnect("no_pong", true, CloseCode.NORMAL);
            case TOO_SLOW, OVER_BUDGET -> withDisconnect("too_slow", true, CloseCode.NORMAL);
            case RATE_LIMITED -> withDisconnect("rate_limited", true, CloseCode.NORMAL);
            case SERVER_FAULT -> withDisconnect("server_error", true, CloseCode.INTERNAL_ERROR);
            case BAD_INPUT -> withDisconnect("invalid_request", true, end.code());
            case CLIENT, LOST -> new DisconnectNotice(null, CloseCode.LOST, "");
        };
    }

    static DisconnectNotice of(RefusalReason refusal) {
        if (refusal.isRetryable()) {
            return withDisconnect(
                    refusal.equals(RefusalReason.SHUTTING_DOWN) ? "server_restart" : "server_busy",
                    true,
                    CloseCode.GOING_AWAY);
        }
        return withDisconnect(
                refusal.equals(RefusalReason.TOKEN_EXPIRED) ? "token_expired" : "unauthorized",
                false,
                CloseCode.NORMAL);
    }

    /** Finds the first disconnect among a back end's frames. Its reason is shortened to fit into a close frame. */
    static Optional<DisconnectNotice> findIn(List<Reply> frames) {
        return frames.stream()
                .flatMap(frame -> Optional.ofNullable(frame.disconnectInfo()).stream()
                        .map(disconnectInfo -> new DisconnectNotice(
                                frame,
                                CloseCode.NORMAL,
                                Utf8.cut(disconnectInfo.reason(), CloseCode.MAX_REASON_BYTES))))
                .findFirst();
    }

    boolean asksToReconnect() {
        return message != null
                && message.disconnectInfo() != null
                && message.disconnectInfo().reconnect();
    }

    private static DisconnectNotice withDisconnect(String reason, boolean reconnect, int code) {
        return new DisconnectNotice(Reply.disconnect(reason, reconnect), code, reason);
    }
}
