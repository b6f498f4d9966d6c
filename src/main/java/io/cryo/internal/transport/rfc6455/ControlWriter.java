package io.cryo.internal.transport.rfc6455;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/** Writes a connection's control frames, with a bound on the pongs for a peer that pings and never reads. */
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

    /** After which no frame may follow. */
    boolean isCloseSent() {
        return closeSent;
    }
}
