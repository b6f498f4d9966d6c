package io.cryo;

/** A callback of the session: its Cryo client sent an error frame. The session stays open. */
public record ErrorReceived(CryoSession session, String message) {}
