package io.cryo.internal.transport.rfc6455;

import io.cryo.internal.transport.Payload;
import io.cryo.internal.transport.WireMessage;
import io.cryo.internal.util.MemoryBudget;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.concurrent.Executor;

/**
 * The permessage-deflate extension (RFC 7692) as one connection has negotiated it. Every message is compressed on its
 * own, so this holds no state between messages, and no compressor. Safe from any thread.
 */
public final class PerMessageDeflate {
    /** A smaller body gains too few bytes for the time that compressing it takes. */
    static final int MIN_BODY_SIZE = 256;

    private static final int STORED_BLOCK_HEADER = 5;
    private static final int MAX_STORED_BLOCK = 0xFFFF;

    private final DeflateOffer offer;
    private final Zlib zlib;
    private final Executor workers;
    private final MemoryBudget budget;

    PerMessageDeflate(DeflateOffer offer, Zlib zlib, Executor workers, MemoryBudget budget) {
        this.offer = offer;
        this.zlib = zlib;
        this.workers = workers;
        this.budget = budget;
    }

    /** The value of the {@code Sec-WebSocket-Extensions} header in the 101 response. */
    String answer() {
        return offer.answer();
    }

    Zlib zlib() {
        return zlib;
    }

    /** Makes the object through which this connection's bytes must reach its {@link FrameReader}. */
    PausableInput newInput(RawSocket socket, PausableInput.Reader reader) {
        return new PausableInput(socket, reader, workers, budget);
    }

    /**
     * Does what {@link WebSocketFrames#of(List)} does, and compresses the messages for which that pays.
     *
     * <p>Only a message's body is compressed, and the result is kept with the {@link Payload}, so a body that goes to
     * many sessions is compressed once. The head differs for each session, and precedes the compressed body as a
     * stored (uncompressed) block of the same deflate stream.
     */
    List<ByteBuffer> frames(List<WireMessage> messages) {
        List<WireMessage> sent = new ArrayList<>(messages.size());
        BitSet compressed = new BitSet();
        for (WireMessage message : messages) {
            Payload body = mayCompress(message) ? message.body().compressed(zlib::deflate) : Payload.EMPTY;
            if (body.size() == 0) {
                sent.add(message);
            } else {
                compressed.set(sent.size());
                sent.add(new WireMessage(message.isText(), storedBlock(message.head()), body));
            }
        }
        return WebSocketFrames.of(sent, compressed);
    }

    private boolean mayCompress(WireMessage message) {
        int size = message.body().size();
        return size >= MIN_BODY_SIZE && offer.fitsClientWindow(size) && message.head().length <= MAX_STORED_BLOCK;
    }

    /** RFC 1951, section 3.2.4: a zero byte, the length, the length's complement, and the bytes as they are. */
    private static byte[] storedBlock(byte[] bytes) {
        if (bytes.length == 0) {
            return bytes;
        }
        byte[] block = new byte[STORED_BLOCK_HEADER + bytes.length];
        ByteBuffer.wrap(block)
                .order(ByteOrder.LITTLE_ENDIAN)
                .put((byte) 0)
                .putShort((short) bytes.length)
                .putShort((short) ~bytes.length)
                .put(bytes);
        return block;
    }
}
