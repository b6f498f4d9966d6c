package io.cryo;

/**
 * A session's last callback, after those of every message that was acknowledged. Its scoped beans are still alive.
 *
 * @param code the WebSocket close code; 1006 if the connection was lost
 * @param reason why, in our words or the client's. Of ours, only {@code server_restart}, {@code token_expired}, {@code
 *     token_revoked} and {@code disconnected} are fixed; the others are for people to read
 */
public record SessionClosed(CryoSession session, int code, String reason) {}
