package io.cryo.internal.transport.servlet;

import io.cryo.internal.container.Container;
import io.cryo.internal.transport.WriteCallback;
import io.cryo.internal.util.Log;
import jakarta.servlet.ServletOutputStream;
import jakarta.servlet.WriteListener;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Writes to an upgraded connection without blocking. A thread that finds no other thread writing does all the queued
 * writes, also those that are added meanwhile. Neither the container nor a callback is called under the lock.
 */
final class UpgradedOutput implements WriteListener {
    private static final Log LOG = Log.of(UpgradedOutput.class);

    /** The most bytes in one write: the smallest buffer that a container is known to have for such a connection. */
    private static final int MAX_WRITE = 32 << 10;
    /** A container normally reports a failure once or twice. More reports mean that it is retrying in a loop. */
    private static final int MAX_ERRORS = 2;

    private record Write(List<ByteBuffer> pieces, WriteCallback callback) {}

    private final ServletOutputStream output;
    private final @Nullable IntConsumer flushThreshold;
    private final Runnable onFailure;

    // Guarded by this.
    private final Queue<Write> writes = new ArrayDeque<>(1);
    private boolean working;
    private boolean tryAgain;

    private volatile boolean ended;
    /**
     * Set by the first {@link #onWritePossible}. Nothing is written earlier, because the container may still be
     * changing the stream's state on a thread of its own.
     */
    private volatile boolean begun;

    private final AtomicInteger errors = new AtomicInteger();

    // The progress of the first write in the queue. Only the thread that is writing uses these.
    private int piece;
    private boolean flushed;

    UpgradedOutput(ServletOutputStream output, Container container, Runnable onFailure) {
        this.output = output;
        this.flushThreshold = container.flushThreshold(output).orElse(null);
        this.onFailure = onFailure;
    }

    void write(List<ByteBuffer> pieces, WriteCallback callback) {
        synchronized (this) {
            writes.add(new Write(pieces, callback));
        }
        work();
    }

    /** Fails the waiting writes and every later one. */
    void end() {
        ended = true;
        work();
    }

    @Override
    public void onWritePossible() {
        begun = true;
        work();
    }

    @Override
    public void onError(Throwable failure) {
        onFailure.run();
        if (errors.incrementAndGet() > MAX_ERRORS) {
            // The container is retrying a write that can never succeed, on a thread that other connections need.
            throw new IllegalStateException("The peer has gone; this ends the container's attempts to write to it");
        }
    }

    private void work() {
        Write write;
        synchronized (this) {
            tryAgain = working;
            write = working ? null : writes.peek();
            working |= write != null;
        }
        while (write != null) {
            boolean written = !ended && advance(write);
            boolean over = written || ended;
            WriteCallback callback = write.callback();
            synchronized (this) {
                if (over) {
                    writes.remove();
                    piece = 0;
                    flushed = false;
                }
                write = over || tryAgain ? writes.peek() : null;
                tryAgain = false;
                working = write != null;
            }
            if (over) {
                LOG.guard("Reporting a write", () -> callback.done(written));
            }
        }
    }

    /** Writes as far as the container is ready, and says whether it has taken all. */
    private boolean advance(Write write) {
        try {
            while (begun && !ended && output.isReady()) {
                if (piece < write.pieces().size()) {
                    writeSome(write.pieces().get(piece));
                } else if (flushed || flushThreshold != null) {
                    return true;
                } else {
                    flushed = true;
                    output.flush();
                }
            }
        } catch (IOException | RuntimeException failure) {
            LOG.debug(() -> "A write failed: " + failure);
            onFailure.run();
        }
        return false;
    }

    @SuppressWarnings("ByteBufferBackingArray") // Frames are made on the heap.
    private void writeSome(ByteBuffer bytes) throws IOException {
        int count = Math.min(bytes.remaining(), MAX_WRITE);
        if (flushThreshold != null) {
            flushThreshold.accept(count);
        }
        // Always pass a whole array, because some containers ignore the offset and length on an upgraded connection.
        int start = bytes.arrayOffset() + bytes.position();
        output.write(
                count == bytes.array().length
                        ? bytes.array()
                        : Arrays.copyOfRange(bytes.array(), start, start + count));
        if (!bytes.position(bytes.position() + count).hasRemaining()) {
            piece++;
        }
    }
}
