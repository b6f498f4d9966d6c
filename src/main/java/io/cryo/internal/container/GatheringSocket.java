package io.cryo.internal.container;

import io.cryo.internal.transport.WireMessage;
import io.cryo.internal.transport.WriteCallback;
import io.cryo.internal.transport.rfc6455.WebSocketFrames;
import java.nio.ByteBuffer;
import java.util.List;

/**
 * Adds gathered writes to a socket: it frames a batch of messages itself, and hands all the frames to the container as
 * one buffer. The standard API would make a system call for each message.
 *
 * @param minBatch a batch of fewer messages is left to the standard API
 */
record GatheringSocket(SocketControl socket, Output output, int minBatch) implements SocketControl {
    /** A larger batch is one large message, which gains nothing here and would only be copied once more. */
    private static final int MAX_BATCH_BYTES = 512 << 10;

    /** A container's way to send WebSocket frames that are already encoded, in turn with its own control frames. */
    interface Output {
        /**
         * Starts the write without blocking.
         *
         * @return false if nothing was written and the callback will not run
         */
        boolean write(ByteBuffer frames, WriteCallback callback);
    }

    @Override
    public boolean gathersWrites(int messages) {
        return messages >= minBatch;
    }

    @Override
    public boolean write(List<WireMessage> messages, WriteCallback callback) {
        long size = 0;
        for (WireMessage message : messages) {
            size += message.size();
        }
        return size <= MAX_BATCH_BYTES && output.write(join(WebSocketFrames.of(messages)), callback);
    }

    private static ByteBuffer join(List<ByteBuffer> pieces) {
        if (pieces.size() == 1) {
            return pieces.get(0);
        }
        ByteBuffer joined = ByteBuffer.allocate(
                pieces.stream().mapToInt(ByteBuffer::remaining).sum());
        pieces.forEach(joined::put);
        return joined.flip();
    }

    @Override
    public void abort() {
        socket.abort();
    }

    @Override
    public void opened() {
        socket.opened();
    }

    @Override
    public void forget() {
        socket.forget();
    }

    @Override
    public boolean setReading(boolean reading) {
        return socket.setReading(reading);
    }
}
