package io.cryo;

/** A callback of the session: its client began a stream. An observer must take it, or it is cancelled. */
public record StreamReceived(CryoSession session, IncomingStream stream) {}
