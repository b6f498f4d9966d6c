package io.cryo.internal.transport.rfc6455;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.internal.transport.CloseCode;
import io.cryo.internal.transport.WireMessage;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The layout of WebSocket frames (RFC 6455, section 5.2), and the encoding of the frames that a server sends. */
public final class WebSocketFrames {
    public static final int TEXT = 1;
    public static final int BINARY = 2;
    public static final int CLOSE = 8;
    public static final int PING = 9;
    public static final int PONG = 10;
    /** In the first byte of a header. */
    public static final int FINAL = 0x80;
    /** In the first byte of a header. */
    public static final int OPCODE = 0x0F;
    /** In the second byte of a header. */
    public static final int MASKED = 0x80;

    public static final int MAX_HEADER = 14;

    static final int MAX_CONTROL_PAYLOAD = 125;
    /** The bit RSV1, in the first byte of a header, by which permessage-deflate marks a compressed message. */
    static final int COMPRESSED = 0x40;

    private static final int TWO_BYTE_LENGTH = 126;
    private static final int EIGHT_BYTE_LENGTH = 127;
    /** A larger body is not copied, but written from its own array, which other sessions may share. */
    private static final int MAX_COPIED_BODY = 16 << 10;

    private WebSocketFrames() {}

    /** Makes one frame of each message, and returns them in as few buffers as their sizes allow. */
    public static List<ByteBuffer> of(List<WireMessage> messages) {
        return of(messages, null);
    }

    /** The same, where the messages at the given indexes have been compressed. */
    static List<ByteBuffer> of(List<WireMessage> messages, @Nullable BitSet compressed) {
        int copiedBytes = 0;
        for (WireMessage message : messages) {
            int body = message.body().size();
            copiedBytes += headerSize(message.size()) + message.head().length + (body > MAX_COPIED_BODY ? 0 : body);
        }
        ByteBuffer copied = ByteBuffer.allocate(copiedBytes);
        List<ByteBuffer> pieces = new ArrayList<>(1);
        int pieceStart = 0;
        int index = 0;
        for (WireMessage message : messages) {
            int flags = compressed != null && compressed.get(index++) ? FINAL | COMPRESSED : FINAL;
            putHeader(copied, flags | (message.isText() ? TEXT : BINARY), 0, message.size());
            copied.put(message.head());
            byte[] body = message.body().bytes();
            if (body.length > MAX_COPIED_BODY) {
                pieces.add(copied.slice(pieceStart, copied.position() - pieceStart));
                pieces.add(ByteBuffer.wrap(body));
                pieceStart = copied.position();
            } else {
                copied.put(body);
            }
        }
        if (pieceStart < copiedBytes) {
            pieces.add(copied.position(pieceStart));
        }
        return pieces;
    }

    static ByteBuffer control(int opcode, byte[] payload) {
        ByteBuffer frame = ByteBuffer.allocate(2 + payload.length);
        putHeader(frame, FINAL | opcode, 0, payload.length);
        return frame.put(payload).flip();
    }

    static ByteBuffer close(int code, String reason) {
        if (code == CloseCode.NO_STATUS) {
            return control(CLOSE, new byte[0]);
        }
        byte[] text = reason.getBytes(UTF_8);
        return control(
                CLOSE,
                ByteBuffer.allocate(2 + text.length)
                        .putShort((short) code)
                        .put(text)
                        .array());
    }

    private static int headerSize(int payloadSize) {
        return payloadSize < TWO_BYTE_LENGTH ? 2 : payloadSize <= 0xFFFF ? 4 : 10;
    }

    /** Writes a header up to its masking key. */
    public static void putHeader(ByteBuffer target, int firstByte, int maskedBit, int payloadSize) {
        target.put((byte) firstByte);
        if (payloadSize < TWO_BYTE_LENGTH) {
            target.put((byte) (maskedBit | payloadSize));
        } else if (payloadSize <= 0xFFFF) {
            target.put((byte) (maskedBit | TWO_BYTE_LENGTH)).putShort((short) payloadSize);
        } else {
            target.put((byte) (maskedBit | EIGHT_BYTE_LENGTH)).putLong(payloadSize);
        }
    }

    /** The size, with any masking key, of the header that has this second byte. */
    static int headerSizeFor(byte secondByte) {
        int length = secondByte & 0x7F;
        return (length < TWO_BYTE_LENGTH ? 2 : length == TWO_BYTE_LENGTH ? 4 : 10)
                + ((secondByte & MASKED) == 0 ? 0 : Integer.BYTES);
    }

    /** The payload size that the whole header at that index announces; negative if it is not a legal one. */
    static long payloadSize(ByteBuffer bytes, int header) {
        int length = bytes.get(header + 1) & 0x7F;
        return length < TWO_BYTE_LENGTH
                ? length
                : length == TWO_BYTE_LENGTH ? bytes.getChar(header + 2) : bytes.getLong(header + 2);
    }

    /**
     * Moves the next bytes of a header that arrives in parts into a buffer of {@link #MAX_HEADER} bytes.
     *
     * @return whether the header is whole
     */
    static boolean collectHeader(ByteBuffer input, ByteBuffer header) {
        while (input.hasRemaining()) {
            header.put(input.get());
            if (header.position() >= 2 && header.position() == headerSizeFor(header.get(1))) {
                return true;
            }
        }
        return false;
    }
}
