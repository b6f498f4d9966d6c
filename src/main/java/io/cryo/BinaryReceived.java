package io.cryo;

/** A callback of the session: its Cryo client sent bytes. All observers share the array, and may keep it. */
public record BinaryReceived(CryoSession session, byte[] data) {}
