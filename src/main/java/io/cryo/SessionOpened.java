package io.cryo;

/** A session's first callback. For an encrypted session it follows the handshake. A resume does not repeat it. */
public record SessionOpened(CryoSession session) {}
