package io.cryo.internal.transport.websocket;

import jakarta.websocket.Decoder;
import java.nio.ByteBuffer;

/** Takes a binary message as one frame. It never refuses one, since the protocol owes the peer a close code. */
public final class FrameDecoder implements Decoder.Binary<ReceivedFrame> {
    @Override
    public boolean willDecode(ByteBuffer message) {
        return true;
    }

    @Override
    public ReceivedFrame decode(ByteBuffer message) {
        return new ReceivedFrame(message);
    }
}
