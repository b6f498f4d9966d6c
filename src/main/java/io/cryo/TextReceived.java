package io.cryo;

/** A callback of the session: its Cryo client sent a text, and the extensions let it pass. */
public record TextReceived(CryoSession session, String text) {}
