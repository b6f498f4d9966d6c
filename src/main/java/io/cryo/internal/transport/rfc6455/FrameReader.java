package io.cryo.internal.transport.rfc6455;

import io.cryo.internal.transport.LinkListener;
import io.cryo.internal.transport.Payload;
import io.cryo.internal.transport.Utf8;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Optional;

/**
 * Reads a peer's frames from bytes that arrive in any pieces. A size is checked on the header, and memory is taken
 * only for bytes that have come. A message that is whole in one piece is not copied. For one thread at a time.
 */
public final class FrameReader {
    private static final VarHandle LONGS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);
    private static final int RESERVED_BITS = 0x70;
    private static final int NO_MESSAGE = -1;
    private static final byte[] NOTHING = {};

    /** Hears what is not a message or a pong. Nothing is read after a close or a fault. */
    public interface Control {
        void onPing(byte[] payload);

        void onClose(int code, String reason);

        void onFault(int code, String reason);
    }

    private final int maxMessageSize;
    private final boolean masked;
    private final LinkListener listener;
    private final Control control;
    private final ByteBuffer header = ByteBuffer.allocate(WebSocketFrames.MAX_HEADER);

    // The frame being read.
    private boolean inFrame;
    private int opcode;
    private boolean isFinal;
    private int unread;
    /** Rotated so that its highest byte masks the next one. */
    private int mask;

    private byte[] controlPayload = NOTHING;

    // The unfinished message.
    private int messageType = NO_MESSAGE;
    private byte[] held = NOTHING;
    private int heldLength;

    private volatile boolean stopped;

    FrameReader(int maxMessageSize, LinkListener listener, Control control) {
        this(maxMessageSize, true, listener, control);
    }

    /** Reads masked frames, as a client sends them, or else a server's. */
    public FrameReader(int maxMessageSize, boolean masked, LinkListener listener, Control control) {
        this.maxMessageSize = maxMessageSize;
        this.masked = masked;
        this.listener = listener;
        this.control = control;
    }

    /** Unmasks in place, in the buffer's array. */
    public void read(ByteBuffer input) {
        while (!stopped && (inFrame ? input.hasRemaining() : readHeader(input))) {
            readPayload(input);
        }
        if (stopped) {
            dropHeld();
        }
    }

    /** Safe from any thread. */
    public void stop() {
        stopped = true;
    }

    /** Says whether a frame has begun. */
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
            return fault(WebSocketFrames.PROTOCOL_ERROR, masked ? "unmasked frame" : "masked frame");
        }
        if ((first & RESERVED_BITS) != 0
                || (opcode > WebSocketFrames.BINARY && opcode < WebSocketFrames.CLOSE)
                || opcode > WebSocketFrames.PONG) {
            return fault(WebSocketFrames.PROTOCOL_ERROR, "reserved bit or opcode");
        }
        if (size < 0) {
            return fault(WebSocketFrames.PROTOCOL_ERROR, "bad frame length");
        }
        if (opcode >= WebSocketFrames.CLOSE) {
            if (!isFinal || size > WebSocketFrames.MAX_CONTROL_PAYLOAD) {
                return fault(WebSocketFrames.PROTOCOL_ERROR, "control frame fragmented or too long");
            }
            controlPayload = new byte[(int) size];
        } else if ((opcode == WebSocketFrames.CONTINUATION) == (messageType == NO_MESSAGE)) {
            return fault(WebSocketFrames.PROTOCOL_ERROR, "fragments out of order");
        } else if (size > maxMessageSize - heldLength) {
            return fault(WebSocketFrames.TOO_LARGE, "message too large");
        } else if (opcode != WebSocketFrames.CONTINUATION) {
            messageType = opcode;
        }
        mask = !masked ? 0 : bytes.getInt(end - Integer.BYTES);
        unread = (int) size;
        inFrame = true;
        return true;
    }

    private void readPayload(ByteBuffer input) {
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
        } else if (inFrame || !isFinal) {
            hold(bytes, start, count);
        } else if (heldLength == 0) {
            deliver(bytes, start, count);
        } else {
            hold(bytes, start, count);
            byte[] message = held;
            int length = heldLength;
            dropHeld();
            deliver(message, 0, length);
        }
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

    private void hold(byte[] bytes, int start, int count) {
        int needed = heldLength + count;
        if (needed > held.length) {
            int ceiling = isFinal ? needed + unread : maxMessageSize;
            held = Arrays.copyOf(held, (int) Math.min(2L * needed, ceiling));
            listener.onPartial(held.length);
        }
        System.arraycopy(bytes, start, held, heldLength, count);
        heldLength = needed;
    }

    private void dropHeld() {
        if (held.length > 0) {
            held = NOTHING;
            heldLength = 0;
            listener.onPartial(0);
        }
    }

    private void deliver(byte[] bytes, int start, int length) {
        boolean isText = messageType == WebSocketFrames.TEXT;
        messageType = NO_MESSAGE;
        if (isText) {
            textOf(bytes, start, start + length).ifPresent(listener::onText);
        } else {
            listener.onBinary(ByteBuffer.wrap(bytes, start, length).slice());
        }
    }

    private Optional<String> textOf(byte[] bytes, int start, int end) {
        Optional<String> text = Utf8.decode(Payload.utf8(Arrays.copyOfRange(bytes, start, end)));
        if (text.isEmpty()) {
            fault(WebSocketFrames.INVALID_TEXT, "text is not UTF-8");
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
            closed(WebSocketFrames.NO_STATUS, "");
        } else {
            int code = payload.length == 1 ? 0 : ByteBuffer.wrap(payload).getChar();
            if (mayBeSent(code)) {
                textOf(payload, 2, payload.length).ifPresent(reason -> closed(code, reason));
            } else {
                fault(WebSocketFrames.PROTOCOL_ERROR, "bad close code");
            }
        }
    }

    private static boolean mayBeSent(int closeCode) {
        return (closeCode >= 1000 && closeCode <= 1003)
                || (closeCode >= 1007 && closeCode <= 1014)
                || (closeCode >= 3000 && closeCode <= 4999);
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
