package io.cryo.internal.cryo.frame;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.internal.transport.Payload;
import io.cryo.internal.transport.WireMessage;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** Reads and writes the parts of frames that are the same in all dialects. */
final class FrameFields {
    static final Payload PING = Payload.binary("ping".getBytes(US_ASCII));
    static final Payload PONG = Payload.binary("pong".getBytes(US_ASCII));

    private FrameFields() {}

    static byte[] rest(ByteBuffer message) {
        byte[] bytes = new byte[message.remaining()];
        message.get(bytes);
        return bytes;
    }

    /**
     * Replaces invalid UTF-8 instead of failing, because existing peers cut these texts in the middle of a character.
     */
    static String restAsText(ByteBuffer message) {
        return new String(rest(message), UTF_8);
    }

    static Frame pingOrPong(int ack, ByteBuffer message) throws BadFrameException {
        byte[] word = rest(message);
        if (Arrays.equals(word, PING.bytes())) {
            return new Frame.Ping(ack);
        }
        if (Arrays.equals(word, PONG.bytes())) {
            return new Frame.Pong(ack);
        }
        throw new BadFrameException("a heartbeat frame must hold ping or pong");
    }

    @SuppressWarnings("ByteBufferBackingArray") // The codecs allocate every head at its exact size.
    static WireMessage message(ByteBuffer head, Payload body) {
        return new WireMessage(false, head.array(), body);
    }

    static BadFrameException unknownType(int type) {
        return new BadFrameException("unknown frame type " + type);
    }
}
