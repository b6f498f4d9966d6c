package io.cryo.internal.standalone.tyrus;

import io.cryo.internal.transport.rfc6455.WebSocketFrames;
import java.nio.ByteBuffer;

/**
 * Cuts a client's large frames into small fragments on their way to Tyrus, which would copy a frame anew for each part
 * that arrives, keep its largest buffer for good, and check a size only once it holds the bytes.
 */
public final class Refragmenter {
    /** A multiple of four, so that every fragment can have its frame's masking key. */
    public static final int FRAGMENT = 4 << 10;

    /** Where the frames go. */
    public interface Sink {
        /** The next bytes of the frames; valid only during the call. */
        void pass(ByteBuffer frames);

        /** Nothing follows this. */
        void refuse(int code, String reason);
    }

    private final int maxMessageSize;
    private final Sink sink;
    private final ByteBuffer header = ByteBuffer.allocate(WebSocketFrames.MAX_HEADER);

    /** Bytes that go on unchanged before the next header is read or made. */
    private int toPass;
    /** What is left of the frame that is being cut, beyond {@link #toPass}. */
    private long toCut;
    /** The first byte of that frame, less its opcode once the first fragment has carried that. */
    private int firstByte;

    private int maskingKey;
    private boolean refused;

    public Refragmenter(int maxMessageSize, Sink sink) {
        this.maxMessageSize = maxMessageSize;
        this.sink = sink;
    }

    public void read(ByteBuffer input) {
        while (input.hasRemaining() && !refused) {
            if (toPass == 0 && toCut > 0) {
                startFragment();
            } else if (toPass == 0 && header.position() == 0) {
                toPass = smallFramesAt(input);
            }
            if (toPass > 0) {
                int count = Math.min(toPass, input.remaining());
                toPass -= count;
                sink.pass(input.slice(input.position(), count));
                input.position(input.position() + count);
            } else if (WebSocketFrames.collectHeader(input, header)) {
                startFrame();
                header.clear();
            }
        }
    }

    /** The size of the frames ahead that need no cutting, as far as their headers are here. */
    private int smallFramesAt(ByteBuffer input) {
        int next = input.position();
        while (next - input.position() < FRAGMENT && input.limit() - next >= 2) {
            byte second = input.get(next + 1);
            int headerSize = WebSocketFrames.headerSizeFor(second);
            if (input.limit() - next < headerSize || (second & WebSocketFrames.MASKED) == 0) {
                break;
            }
            long size = WebSocketFrames.payloadSize(input, next);
            if (size < 0 || size > FRAGMENT) {
                break;
            }
            next += headerSize + (int) size;
        }
        return next - input.position();
    }

    private void startFrame() {
        long size = WebSocketFrames.payloadSize(header, 0);
        if ((header.get(1) & WebSocketFrames.MASKED) == 0 || size < 0) {
            refuse(WebSocketFrames.PROTOCOL_ERROR, size < 0 ? "bad frame length" : "unmasked frame");
        } else if (size <= FRAGMENT) {
            toPass = (int) size;
            sink.pass(header.flip());
        } else if ((header.get(0) & WebSocketFrames.CLOSE) != 0) {
            refuse(WebSocketFrames.PROTOCOL_ERROR, "control frame too long");
        } else if (size > maxMessageSize) {
            refuse(WebSocketFrames.TOO_LARGE, "message too large");
        } else {
            toCut = size;
            firstByte = header.get(0) & 0xFF;
            maskingKey = header.getInt(header.position() - Integer.BYTES);
        }
    }

    private void startFragment() {
        toPass = (int) Math.min(toCut, FRAGMENT);
        toCut -= toPass;
        WebSocketFrames.putHeader(
                header, toCut == 0 ? firstByte : firstByte & ~WebSocketFrames.FINAL, WebSocketFrames.MASKED, toPass);
        firstByte &= WebSocketFrames.FINAL;
        sink.pass(header.putInt(maskingKey).flip());
        header.clear();
    }

    private void refuse(int code, String reason) {
        refused = true;
        sink.refuse(code, reason);
    }
}
