package io.cryo.internal.transport.websocket;

import java.nio.ByteBuffer;

/** One frame as it arrived. Only its connection knows the dialect and the keys with which to read the fields. */
public record ReceivedFrame(ByteBuffer bytes) {}
