package io.cryo.internal.transport.websocket;

import io.cryo.internal.transport.WireMessage;
import jakarta.websocket.Encoder;
import java.nio.ByteBuffer;

/** Joins a frame's header, which is the session's own, with its payload, which sessions may share. */
public final class FrameEncoder implements Encoder.Binary<WireMessage> {
    @Override
    public ByteBuffer encode(WireMessage frame) {
        return ByteBuffer.wrap(frame.joined());
    }
}
