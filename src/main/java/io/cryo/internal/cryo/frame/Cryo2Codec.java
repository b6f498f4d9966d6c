package io.cryo.internal.cryo.frame;

import io.cryo.internal.transport.Payload;
import io.cryo.internal.transport.WireMessage;
import java.nio.ByteBuffer;
import java.util.UUID;

/** Cryo 2: a 16-byte session id, a 4-byte ack number, the type, and the payload. */
public record Cryo2Codec(UUID sid) implements FrameCodec {
    private static final int SID_BYTES = 16;
    private static final int HEADER_BYTES = 21;

    private static final int ACK = 0;
    private static final int ERROR = 1;
    private static final int PING_PONG = 2;
    private static final int TEXT = 3;
    private static final int BINARY = 4;
    private static final int SERVER_HELLO = 5;
    private static final int CLIENT_HELLO = 6;
    private static final int HANDSHAKE_DONE = 7;

    /** The payload that existing peers put in HANDSHAKE_DONE. Nobody reads it. */
    private static final Payload DONE_FILLER = Payload.text("null");

    @Override
    public WireMessage encode(Frame frame) {
        if (frame instanceof Frame.Ack ack) {
            return message(ack.ack(), ACK, Payload.EMPTY);
        } else if (frame instanceof Frame.Data data) {
            return message(data.ack(), data.payload().isText() ? TEXT : BINARY, data.payload());
        } else if (frame instanceof Frame.Ping ping) {
            return message(ping.ack(), PING_PONG, FrameFields.PING);
        } else if (frame instanceof Frame.Pong pong) {
            return message(pong.ack(), PING_PONG, FrameFields.PONG);
        } else if (frame instanceof Frame.ErrorText error) {
            return message(error.ack(), ERROR, Payload.text(error.text()));
        } else if (frame instanceof Frame.ServerHello hello) {
            return message(hello.ack(), SERVER_HELLO, Payload.binary(hello.publicKey()));
        } else if (frame instanceof Frame.ClientHello hello) {
            return message(hello.ack(), CLIENT_HELLO, Payload.binary(hello.publicKey()));
        } else if (frame instanceof Frame.HandshakeDone done) {
            return message(done.ack(), HANDSHAKE_DONE, DONE_FILLER);
        }
        throw new IllegalArgumentException("Cryo 2 has no " + frame.getClass().getSimpleName());
    }

    private WireMessage message(int ack, int type, Payload body) {
        ByteBuffer head = ByteBuffer.allocate(HEADER_BYTES)
                .putLong(sid.getMostSignificantBits())
                .putLong(sid.getLeastSignificantBits())
                .putInt(ack)
                .put((byte) type);
        return FrameFields.message(head, body);
    }

    @Override
    public Frame decode(ByteBuffer message) throws BadFrameException {
        if (message.remaining() < HEADER_BYTES) {
            throw new BadFrameException("a frame is shorter than its " + HEADER_BYTES + "-byte header");
        }
        message.position(message.position() + SID_BYTES);
        int ack = message.getInt();
        int type = Byte.toUnsignedInt(message.get());
        return switch (type) {
            case ACK -> new Frame.Ack(ack);
            case ERROR -> new Frame.ErrorText(ack, FrameFields.restAsText(message));
            case PING_PONG -> FrameFields.pingOrPong(ack, message);
            case TEXT -> new Frame.Data(ack, Payload.utf8(FrameFields.rest(message)));
            case BINARY -> new Frame.Data(ack, Payload.binary(FrameFields.rest(message)));
            case SERVER_HELLO -> new Frame.ServerHello(ack, FrameFields.rest(message));
            case CLIENT_HELLO -> new Frame.ClientHello(ack, FrameFields.rest(message));
            case HANDSHAKE_DONE -> new Frame.HandshakeDone(ack);
            default -> throw FrameFields.unknownType(type);
        };
    }
}
