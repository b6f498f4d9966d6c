package io.cryo.internal.endpoint;

import io.cryo.internal.cryo.FrameToSend;
import io.cryo.internal.transport.WireMessage;
import jakarta.websocket.Encoder;
import java.nio.ByteBuffer;

/** Turns a frame into the bytes of its connection's dialect, and encrypts them if the connection uses CALE. */
public final class FrameEncoder implements Encoder.Binary<FrameToSend> {
    @Override
    public ByteBuffer encode(FrameToSend toSend) {
        return ByteBuffer.wrap(encodeInParts(toSend).joined());
    }

    /**
     * Encodes the frame for a gathered write. The header and the payload stay separate, because many sessions may share
     * the payload.
     */
    static WireMessage encodeInParts(FrameToSend toSend) {
        return toSend.codec().encode(toSend.frame());
    }
}
