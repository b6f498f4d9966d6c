package io.cryo.internal.cryo.frame;

import io.cryo.internal.transport.Payload;
import io.cryo.internal.transport.WireMessage;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;

/**
 * Cryo 3 and its revision CAMP: an 8-byte session id, the type, and that type's fields. CAMP widens sizes and
 * positions to 8 bytes, takes the number out of pings, and moves the choice of pulling into the start of a stream.
 */
public record Cryo3Codec(long sid, boolean camp) implements FrameCodec {
    private static final int HEADER_BYTES = 9;

    private static final int ENDPOINT_INFO = 0xFF;
    private static final int BYE = 0xFE;
    private static final int ACK = 0xFD;
    private static final int ERROR = 0xFC;
    private static final int PING_PONG = 0xFB;
    private static final int TEXT = 0xFA;
    private static final int BINARY = 0xF9;
    private static final int START = 0;
    private static final int CHUNK = 1;
    private static final int FINISH = 2;
    // CAMP has no FLOW frame, so its types for FETCH and CANCEL are lower by one.
    private static final int FLOW = 3;
    private static final int FETCH = 4;
    private static final int CANCEL = 5;

    @Override
    public WireMessage encode(Frame frame) {
        if (frame instanceof Frame.Ack ack) {
            return numbered(ACK, ack.ack(), Payload.EMPTY);
        } else if (frame instanceof Frame.Data data) {
            return numbered(data.payload().isText() ? TEXT : BINARY, data.ack(), data.payload());
        } else if (frame instanceof Frame.OfStream ofStream) {
            return encodeStream(ofStream);
        } else if (frame instanceof Frame.Ping ping) {
            return heartbeat(ping.ack(), FrameFields.PING);
        } else if (frame instanceof Frame.Pong pong) {
            return heartbeat(pong.ack(), FrameFields.PONG);
        } else if (frame instanceof Frame.ErrorText error) {
            return numbered(ERROR, error.ack(), Payload.text(error.text()));
        } else if (frame instanceof Frame.Bye bye) {
            return numbered(BYE, bye.ack(), Payload.text(bye.reason()));
        } else if (frame instanceof Frame.EndpointInfo info) {
            return bare(head(ENDPOINT_INFO, 16)
                    .putInt(info.ack())
                    .putInt(info.version())
                    .putLong(info.features()));
        }
        throw lacking(frame);
    }

    private WireMessage encodeStream(Frame.OfStream frame) {
        int wide = camp ? 8 : 4;
        if (frame instanceof Frame.StreamChunk chunk) {
            return FrameFields.message(
                    putWide(head(CHUNK, 4 + wide).putInt(chunk.stream()), chunk.position()), chunk.bytes());
        } else if (frame instanceof Frame.StreamStart start) {
            ByteBuffer head =
                    putWide(head(START, camp ? 17 : 12).putInt(start.ack()).putInt(start.stream()), start.size());
            return FrameFields.message(camp ? head.put(mode(start.pulled())) : head, Payload.text(start.name()));
        } else if (frame instanceof Frame.StreamFinish finish) {
            return bare(head(FINISH, 8).putInt(finish.ack()).putInt(finish.stream()));
        } else if (frame instanceof Frame.StreamFetch fetch) {
            ByteBuffer head = head(camp ? FETCH - 1 : FETCH, 8 + 2 * wide)
                    .putInt(fetch.ack())
                    .putInt(fetch.stream());
            return bare(putWide(putWide(head, fetch.start()), fetch.end()));
        } else if (frame instanceof Frame.StreamCancel cancel) {
            return bare(head(camp ? CANCEL - 1 : CANCEL, 8).putInt(cancel.ack()).putInt(cancel.stream()));
        } else if (frame instanceof Frame.StreamFlow flow && !camp) {
            return bare(head(FLOW, 5).putInt(flow.ack()).put(mode(flow.pulled())));
        }
        throw lacking(frame);
    }

    private IllegalArgumentException lacking(Frame frame) {
        return new IllegalArgumentException(
                (camp ? "CAMP" : "Cryo 3") + " has no " + frame.getClass().getSimpleName());
    }

    private ByteBuffer head(int type, int fieldBytes) {
        return ByteBuffer.allocate(HEADER_BYTES + fieldBytes).putLong(sid).put((byte) type);
    }

    private WireMessage numbered(int type, int ack, Payload body) {
        return FrameFields.message(head(type, 4).putInt(ack), body);
    }

    private WireMessage heartbeat(int ack, Payload word) {
        return camp ? FrameFields.message(head(PING_PONG, 0), word) : numbered(PING_PONG, ack, word);
    }

    private static WireMessage bare(ByteBuffer head) {
        return FrameFields.message(head, Payload.EMPTY);
    }

    private ByteBuffer putWide(ByteBuffer head, long value) {
        return camp ? head.putLong(value) : head.putInt((int) value);
    }

    private static byte mode(boolean pulled) {
        return (byte) (pulled ? 1 : 0);
    }

    @Override
    public Frame decode(ByteBuffer in) throws BadFrameException {
        try {
            // Skip the session id, which is never checked; see FrameCodec.
            in.getLong();
            int type = Byte.toUnsignedInt(in.get());
            return switch (camp && type >= FLOW && type <= CANCEL ? type + 1 : type) {
                case ACK -> new Frame.Ack(in.getInt());
                case TEXT -> new Frame.Data(in.getInt(), Payload.utf8(FrameFields.rest(in)));
                case BINARY -> new Frame.Data(in.getInt(), Payload.binary(FrameFields.rest(in)));
                case PING_PONG -> FrameFields.pingOrPong(camp ? 0 : in.getInt(), in);
                case ERROR -> new Frame.ErrorText(in.getInt(), FrameFields.restAsText(in));
                case BYE -> new Frame.Bye(in.getInt(), FrameFields.restAsText(in));
                case ENDPOINT_INFO -> new Frame.EndpointInfo(in.getInt(), in.getInt(), in.getLong());
                case START -> decodeStart(in);
                case CHUNK -> new Frame.StreamChunk(in.getInt(), position(in), Payload.binary(FrameFields.rest(in)));
                case FINISH -> new Frame.StreamFinish(in.getInt(), in.getInt());
                case FLOW -> new Frame.StreamFlow(in.getInt(), isPulled(in.get()));
                case FETCH -> new Frame.StreamFetch(in.getInt(), in.getInt(), position(in), position(in));
                case CANCEL -> new Frame.StreamCancel(in.getInt(), in.getInt());
                default -> throw FrameFields.unknownType(type);
            };
        } catch (BufferUnderflowException tooShort) {
            throw new BadFrameException("a frame is shorter than its fields");
        }
    }

    private Frame decodeStart(ByteBuffer in) throws BadFrameException {
        int ack = in.getInt();
        int stream = in.getInt();
        long size = camp ? in.getLong() : in.getInt();
        boolean pulled = camp && isPulled(in.get());
        if (size < -1 || (pulled && size < 0)) {
            throw new BadFrameException("a stream has an impossible size");
        }
        if (in.remaining() > Frame.StreamStart.MAX_NAME_BYTES) {
            throw new BadFrameException(
                    "a stream's name is longer than " + Frame.StreamStart.MAX_NAME_BYTES + " bytes");
        }
        return new Frame.StreamStart(ack, stream, size, pulled, FrameFields.restAsText(in));
    }

    private long position(ByteBuffer in) {
        long position = camp ? in.getLong() : Integer.toUnsignedLong(in.getInt());
        // An unsigned value that does not fit in a long is past the end of any stream.
        return position < 0 ? Long.MAX_VALUE : position;
    }

    private static boolean isPulled(byte mode) throws BadFrameException {
        if (mode != 0 && mode != 1) {
            throw new BadFrameException("a stream's mode must be 0 or 1");
        }
        return mode == 1;
    }
}
