package io.cryo.internal.cryo.stream;

import io.cryo.internal.session.ReadWindow;
import io.cryo.internal.util.Timers;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayDeque;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/** The chunks of an incoming stream that its reader has yet to take. They count against the read window. */
final class ChunkBuffer {
    /** Marks the regular end of the stream. No real chunk is empty. */
    static final byte[] END = {};

    private final ReadWindow window;
    private final Timers timers;

    // Guarded by this.
    private final Queue<byte[]> chunks = new ArrayDeque<>();
    private boolean complete;
    private boolean counted = true;
    private @Nullable String failure;
    private long progressAt;
    private long heldBytes;

    private volatile Runnable onChange = () -> {};

    ChunkBuffer(ReadWindow window, Timers timers) {
        this.window = window;
        this.timers = timers;
        progressAt = timers.nanos();
    }

    void onChange(Runnable listener) {
        onChange = listener;
    }

    void add(byte[] chunk) {
        synchronized (this) {
            if (failure != null || complete || chunk.length == 0) {
                return;
            }
            chunks.add(chunk);
            heldBytes += chunk.length;
            window.hold(chunk.length);
            touch();
            notifyAll();
        }
        onChange.run();
    }

    void complete() {
        synchronized (this) {
            complete = true;
            touch();
            notifyAll();
        }
        onChange.run();
    }

    /**
     * Fails the stream and discards its unread chunks. Returns false if the stream had already failed or been read
     * fully.
     */
    boolean fail(String reason) {
        synchronized (this) {
            if (isSettled()) {
                return false;
            }
            failure = reason;
            uncount();
            chunks.clear();
            notifyAll();
        }
        onChange.run();
        return true;
    }

    /**
     * Stops counting the unread chunks against the read window and the memory budget. This is for a complete stream
     * that outlives its session: its chunks stay until they are read or collected as garbage.
     */
    synchronized void uncount() {
        if (counted) {
            chunks.forEach(chunk -> window.release(chunk.length));
        }
        counted = false;
        heldBytes = 0;
    }

    /** The next chunk, {@link #END}, or null if nothing has arrived. */
    synchronized byte @Nullable [] poll() throws IOException {
        if (failure != null) {
            throw new IOException(failure);
        }
        byte[] chunk = chunks.poll();
        if (chunk == null) {
            return complete ? END : null;
        }
        if (counted) {
            heldBytes -= chunk.length;
            window.release(chunk.length);
        }
        touch();
        return chunk;
    }

    synchronized byte[] take() throws IOException {
        byte[] chunk = poll();
        try {
            while (chunk == null) {
                wait();
                chunk = poll();
            }
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("Interrupted while waiting for the stream");
        }
        return chunk;
    }

    /** Restarts the idle timeout. */
    synchronized void touch() {
        progressAt = timers.nanos();
    }

    synchronized long progressAt() {
        return progressAt;
    }

    synchronized long heldBytes() {
        return heldBytes;
    }

    synchronized boolean isComplete() {
        return complete;
    }

    /** Whether no chunk is left to read, because the stream has failed or has been read to its end. */
    synchronized boolean isSettled() {
        return failure != null || (complete && chunks.isEmpty());
    }
}
