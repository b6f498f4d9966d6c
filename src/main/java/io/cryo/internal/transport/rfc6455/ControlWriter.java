package io.cryo.internal.transport.rfc6455;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Writes a connection's control frames. It drops pongs once too many are unwritten, because a peer could otherwise fill
 * the heap by sending pings and never reading.
 */
final class ControlWriter {
    static final int MAX_UNWRITTEN = 1024;

    private final RawSocket socket;
    private final AtomicInteger unwritten = new AtomicInteger();
    private volatile boolean closeSent;

    ControlWriter(RawSocket socket) {
        this.socket = socket;
    }

    void write(ByteBuffer frame) {
        boolean isClose = (frame.get(frame.position()) & WebSocketFrames.OPCODE) == WebSocketFrames.CLOSE;
        if (closeSent || (!isClose && unwritten.get() >= MAX_UNWRITTEN)) {
            return;
        }
        if (isClose) {
            closeSent = true;
        }
        unwritten.incrementAndGet();
        socket.write(List.of(frame), written -> unwritten.decrementAndGet());
    }

    /** Whether the close frame has been written, after which no frame may follow. */
    boolean isCloseSent() {
        return closeSent;
    }
}
