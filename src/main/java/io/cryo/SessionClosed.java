package io.cryo;

/**
 * A session's last callback, after those of every message that was acknowledged. Its scoped beans are still alive.
 *
 * @param code the WebSocket close code; 1006 if the connection was lost
 * @param reason why, in our words or the client's
 */
public record SessionClosed(CryoSession session, int code, String reason) {}
