package io.cryo;

import io.cryo.internal.session.Session;

/**
 * The CDI event for a session's end. It is the last event of the {@link CryoSession}, after those of every message that
 * was acknowledged, and the session's scoped beans are still alive.
 *
 * <pre>{@code void closed(@Observes SessionClosed event) { ... }}</pre>
 *
 * @param code the WebSocket close code; 1006 if the connection was lost
 * @param reason the server's or the client's text. Of the server's, only {@code server_restart}, {@code token_expired},
 *     {@code token_revoked}, {@code logged_out} and {@code disconnected} are fixed; the others are for people to read
 */
public record SessionClosed(CryoSession session, int code, String reason) {
    /**
     * Why the session ended, as the server knows it. Unlike the code and the reason, a client cannot choose it. For a
     * test's own stand-in of a session, it is {@link Cause#APPLICATION}.
     */
    public Cause cause() {
        return session instanceof Session own ? own.closeCause() : Cause.APPLICATION;
    }

    /** Why a session ended. Later releases may add constants. */
    public enum Cause {
        /** The application closed the session, or disconnected its user. */
        APPLICATION,
        /** The client closed the connection in good order. */
        CLIENT,
        /** The connection broke, or the client stopped answering the heartbeat. */
        CONNECTION_LOST,
        /** The server is draining or stopping. */
        SERVER_RESTART,
        /** The token, or the container's JWT, expired. */
        TOKEN_EXPIRED,
        /** The user's tokens were revoked. */
        TOKEN_REVOKED,
        /** The user logged out of the container, or the HTTP session ended. */
        LOGGED_OUT,
        /** The same client connected again, and its new session took this one's place. */
        REPLACED,
        /** The client sent something that is malformed or too large. */
        BAD_INPUT,
        /** The client did not read what it was sent, or held memory that the server needed. */
        TOO_SLOW,
        /** The client went over a rate limit. */
        RATE_LIMITED,
        /** The server could not go on with the session. */
        SERVER_FAULT
    }
}
