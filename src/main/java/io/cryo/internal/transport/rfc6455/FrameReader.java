package io.cryo.internal.transport.rfc6455;

import io.cryo.internal.transport.CloseCode;
import io.cryo.internal.transport.Fragments;
import io.cryo.internal.transport.LinkListener;
import io.cryo.internal.transport.Payload;
import io.cryo.internal.transport.Utf8;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Objects;
import java.util.Optional;
import java.util.zip.DataFormatException;
import org.jspecify.annotations.Nullable;

/**
 * Reads a peer's WebSocket frames from bytes that arrive in pieces of any size. A frame's size is checked as soon as
 * its header is there, and memory is taken only for bytes that have arrived. An uncompressed message that arrives in
 * one piece is not buffered. For one thread at a time.
 */
public final class FrameReader {
    private static final VarHandle LONGS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);
    private static final int RESERVED_BITS = 0x70;
    private static final int NO_MESSAGE = -1;
    private static final byte[] NOTHING = {};

    /** Receives pings, the close frame and protocol errors. Nothing is read after a close or an error. */
    public interface Control {
        void onPing(byte[] payload);

        void onClose(int code, String reason);

        void onFault(int code, String reason);
    }

    private final int maxMessageSize;
    private final boolean masked;
    private final LinkListener listener;
    private final Control control;
    /** Null unless the connection has negotiated compression. */
    private final @Nullable Zlib zlib;

    private final ByteBuffer header = ByteBuffer.allocate(WebSocketFrames.MAX_HEADER);

    // The frame being read.
    private boolean inFrame;
    private int opcode;
    private boolean isFinal;
    private int unread;
    /** The masking key, rotated so that its highest byte applies to the next byte of the payload. */
    private int mask;

    private byte[] controlPayload = NOTHING;

    // The unfinished message.
    private int messageType = NO_MESSAGE;
    private boolean isCompressed;
    private @Nullable ByteBuffer held;

    private int lastInflatedSize;
    private volatile boolean stopped;

    /**
     * Makes a server's reader.
     *
     * @param maxMessageSize counts a compressed message's bytes after inflating
     * @param deflate the result of {@link Compression#negotiate}
     */
    FrameReader(int maxMessageSize, @Nullable PerMessageDeflate deflate, LinkListener listener, Control control) {
        this(maxMessageSize, true, deflate == null ? null : deflate.zlib(), listener, control);
    }

    /**
     * Makes a reader for a connection without compression.
     *
     * @param masked true to read a client's frames, and false to read a server's
     */
    public FrameReader(int maxMessageSize, boolean masked, LinkListener listener, Control control) {
        this(maxMessageSize, masked, null, listener, control);
    }

    private FrameReader(
            int maxMessageSize, boolean masked, @Nullable Zlib zlib, LinkListener listener, Control control) {
        this.zlib = zlib;
        this.maxMessageSize = maxMessageSize;
        this.masked = masked;
        this.listener = listener;
        this.control = control;
    }

    /**
     * Consumes the input, and unmasks it in place in the buffer's array. After a compressed message it returns with
     * the rest of the input unread, so that a {@link PausableInput} can check for a pause.
     */
    public void read(ByteBuffer input) {
        boolean hasInflated = false;
        lastInflatedSize = 0;
        while (!stopped && !hasInflated && (inFrame ? input.hasRemaining() : readHeader(input))) {
            hasInflated = readPayload(input);
        }
        if (stopped) {
            input.position(input.limit());
            dropHeld();
        }
    }

    /** The size of the message that the last call of {@link #read} inflated, or 0 if it inflated none. */
    int lastInflatedSize() {
        return lastInflatedSize;
    }

    /** Makes the reader ignore all further input. Safe from any thread. */
    public void stop() {
        stopped = true;
    }

    /** Returns true once a whole, valid header has been read. */
    private boolean readHeader(ByteBuffer input) {
        int start = input.position();
        if (header.position() == 0 && input.remaining() >= WebSocketFrames.MAX_HEADER) {
            input.position(start + WebSocketFrames.headerSizeFor(input.get(start + 1)));
            return begin(input, start, input.position());
        }
        if (!WebSocketFrames.collectHeader(input, header)) {
            return false;
        }
        int end = header.position();
        return begin(header.clear(), 0, end);
    }

    private boolean begin(ByteBuffer bytes, int start, int end) {
        int first = bytes.get(start);
        long size = WebSocketFrames.payloadSize(bytes, start);
        opcode = first & WebSocketFrames.OPCODE;
        isFinal = (first & WebSocketFrames.FINAL) != 0;
        if (((bytes.get(start + 1) & WebSocketFrames.MASKED) != 0) != masked) {
            return fault(CloseCode.PROTOCOL_ERROR, masked ? "unmasked frame" : "masked frame");
        }
        boolean startsMessage = opcode == WebSocketFrames.TEXT || opcode == WebSocketFrames.BINARY;
        // Only a message's first frame may say that the message is compressed.
        int allowedBits = zlib != null && startsMessage ? WebSocketFrames.COMPRESSED : 0;
        if ((first & RESERVED_BITS & ~allowedBits) != 0
                || (opcode > WebSocketFrames.BINARY && opcode < WebSocketFrames.CLOSE)
                || opcode > WebSocketFrames.PONG) {
            return fault(CloseCode.PROTOCOL_ERROR, "reserved bit or opcode");
        }
        if (size < 0) {
            return fault(CloseCode.PROTOCOL_ERROR, "bad frame length");
        }
        if (opcode >= WebSocketFrames.CLOSE) {
            if (!isFinal || size > WebSocketFrames.MAX_CONTROL_PAYLOAD) {
                return fault(CloseCode.PROTOCOL_ERROR, "control frame fragmented or too long");
            }
            controlPayload = new byte[(int) size];
        } else if (startsMessage != (messageType == NO_MESSAGE)) {
            return fault(CloseCode.PROTOCOL_ERROR, "fragments out of order");
        } else if (startsMessage) {
            messageType = opcode;
            isCompressed = (first & WebSocketFrames.COMPRESSED) != 0;
        }
        if (opcode < WebSocketFrames.CLOSE && size > maxReceivedSize() - heldSize()) {
            return fault(CloseCode.TOO_BIG, "message too large");
        }
        mask = !masked ? 0 : bytes.getInt(end - Integer.BYTES);
        unread = (int) size;
        inFrame = true;
        return true;
    }

    /** Consumes what has arrived of the current frame, and returns true if that completed a compressed message. */
    private boolean readPayload(ByteBuffer input) {
        byte[] bytes = input.array();
        int start = input.arrayOffset() + input.position();
        int count = Math.min(unread, input.remaining());
        input.position(input.position() + count);
        unmask(bytes, start, count);
        unread -= count;
        inFrame = unread > 0;
        if (opcode >= WebSocketFrames.CLOSE) {
            System.arraycopy(bytes, start, controlPayload, controlPayload.length - unread - count, count);
            if (!inFrame) {
                endControlFrame();
            }
            return false;
        }
        ByteBuffer part = ByteBuffer.wrap(bytes, start, count);
        if (inFrame || !isFinal) {
            hold(part, isFinal ? heldSize() + count + unread : maxReceivedSize());
            return false;
        }
        if (isCompressed) {
            inflateAndDeliver(withHeld(part));
            return true;
        }
        deliver(withHeld(part));
        return false;
    }

    private void unmask(byte[] bytes, int start, int count) {
        long wide = (long) mask << 32 | (mask & 0xFFFFFFFFL);
        int end = start + count;
        int i = start;
        for (; i <= end - Long.BYTES; i += Long.BYTES) {
            LONGS.set(bytes, i, (long) LONGS.get(bytes, i) ^ wide);
        }
        for (; i < end; i++) {
            mask = Integer.rotateLeft(mask, 8);
            bytes[i] = (byte) (bytes[i] ^ mask);
        }
    }

    /** The limit on the bytes of the current message as they arrive. Deflate can make a message a little larger. */
    private int maxReceivedSize() {
        return isCompressed
                ? (int) Math.min(Integer.MAX_VALUE - 8, 64L + maxMessageSize + maxMessageSize / 7)
                : maxMessageSize;
    }

    private int heldSize() {
        return held == null ? 0 : held.position();
    }

    private ByteBuffer hold(ByteBuffer part, int maxCapacity) {
        held = Fragments.append(held, part, maxCapacity, listener::onPartial);
        return held;
    }

    /** Returns the whole message that ends with this part, and holds nothing afterwards. */
    private ByteBuffer withHeld(ByteBuffer lastPart) {
        if (held == null) {
            return lastPart;
        }
        ByteBuffer message = hold(lastPart, heldSize() + lastPart.remaining()).flip();
        dropHeld();
        return message;
    }

    private void dropHeld() {
        if (held != null) {
            held = null;
            listener.onPartial(0);
        }
    }

    /** Inflates only once the message is complete, so that a peer which stalls in mid-message holds no inflater. */
    private void inflateAndDeliver(ByteBuffer compressed) {
        ByteBuffer lastChunk;
        try {
            lastChunk = Objects.requireNonNull(zlib).inflate(compressed, this::holdInflated);
        } catch (DataFormatException corrupt) {
            fault(CloseCode.INVALID_PAYLOAD, "compressed data is corrupt");
            return;
        }
        if (lastChunk != null && isWithinLimit(lastChunk)) {
            ByteBuffer message = withHeld(lastChunk);
            lastInflatedSize = message.remaining();
            deliver(message);
        }
    }

    /** Says whether to inflate more. The listener charges the memory budget, which may close this connection. */
    private boolean holdInflated(ByteBuffer chunk) {
        if (isWithinLimit(chunk)) {
            hold(chunk, maxMessageSize);
        }
        return !stopped;
    }

    private boolean isWithinLimit(ByteBuffer inflated) {
        return inflated.remaining() <= maxMessageSize - heldSize() || fault(CloseCode.TOO_BIG, "message too large");
    }

    @SuppressWarnings("ByteBufferBackingArray") // Every buffer here wraps a whole array.
    private void deliver(ByteBuffer message) {
        boolean isText = messageType == WebSocketFrames.TEXT;
        messageType = NO_MESSAGE;
        if (isText) {
            textOf(message.array(), message.position(), message.limit()).ifPresent(listener::onText);
        } else {
            listener.onBinary(message.slice());
        }
    }

    private Optional<String> textOf(byte[] bytes, int start, int end) {
        Optional<String> text = Utf8.decode(Payload.utf8(Arrays.copyOfRange(bytes, start, end)));
        if (text.isEmpty()) {
            fault(CloseCode.INVALID_PAYLOAD, "text is not UTF-8");
        }
        return text;
    }

    private void endControlFrame() {
        byte[] payload = controlPayload;
        controlPayload = NOTHING;
        if (opcode == WebSocketFrames.PING) {
            control.onPing(payload);
        } else if (opcode == WebSocketFrames.PONG) {
            listener.onPong();
        } else if (payload.length == 0) {
            closed(CloseCode.NO_STATUS, "");
        } else {
            int code = payload.length == 1 ? 0 : ByteBuffer.wrap(payload).getChar();
            if (CloseCode.isValidInFrame(code)) {
                textOf(payload, 2, payload.length).ifPresent(reason -> closed(code, reason));
            } else {
                fault(CloseCode.PROTOCOL_ERROR, "bad close code");
            }
        }
    }

    private void closed(int code, String reason) {
        stop();
        control.onClose(code, reason);
    }

    private boolean fault(int code, String reason) {
        stop();
        control.onFault(code, reason);
        return false;
    }
}
