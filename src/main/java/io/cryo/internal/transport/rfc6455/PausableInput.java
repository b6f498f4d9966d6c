package io.cryo.internal.transport.rfc6455;

import io.cryo.internal.util.MemoryBudget;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * Makes a pause of a compressed connection take effect at the next message. Pausing the socket is not enough there:
 * the 64 KiB of one read can inflate to 64 MiB of messages. So the bytes that have been read when the pause comes are
 * kept compressed, counted against the memory budget, and a worker passes them on after the pause. The socket stays
 * paused until that is done. Safe from any thread.
 */
final class PausableInput {
    /** A network thread serves other connections too, so it leaves the rest of a read to a worker after this much. */
    static final int MAX_INFLATED_PER_READ = 2 << 20;

    /** Where the bytes go. It is called by one thread at a time, never under a lock, and must not throw. */
    @FunctionalInterface
    interface Reader {
        /** Consumes bytes up to the end of the next compressed message, and returns that message's inflated size. */
        int read(ByteBuffer bytes);
    }

    private final RawSocket socket;
    private final Reader reader;
    private final Executor workers;
    private final MemoryBudget budget;

    // Changed under this object's lock.
    private final Queue<ByteBuffer> backlog = new ArrayDeque<>(1);
    private volatile boolean paused;
    private volatile boolean closed;
    private boolean socketPaused;
    private @Nullable Runnable afterBacklog;
    /** Whether a thread is passing bytes to the reader, or a worker has been asked to. */
    private boolean busy;

    PausableInput(RawSocket socket, Reader reader, Executor workers, MemoryBudget budget) {
        this.socket = socket;
        this.reader = reader;
        this.workers = workers;
        this.budget = budget;
    }

    /** Takes what {@link RawSocket.Reader#onBytes} is given. */
    void onBytes(ByteBuffer bytes) {
        synchronized (this) {
            if (busy || !backlog.isEmpty()) {
                keep(bytes);
                return;
            }
            busy = true;
        }
        boolean reachedLimit = pass(bytes, MAX_INFLATED_PER_READ);
        keep(bytes);
        if (reachedLimit) {
            pauseSocket();
            workers.execute(this::passBacklog);
        } else {
            passBacklog();
        }
    }

    /**
     * Runs the task once all the bytes that have arrived are passed on. The end of the connection is reported this way,
     * so that it does not discard the messages before it.
     */
    void afterBacklog(Runnable task) {
        synchronized (this) {
            if (!backlog.isEmpty()) {
                afterBacklog = task;
                return;
            }
        }
        task.run();
    }

    /** May be called under a lock. */
    synchronized void pause() {
        paused = true;
        pauseSocket();
    }

    private synchronized void pauseSocket() {
        socketPaused = true;
        socket.setReading(false);
    }

    /** May be called under a lock, so the backlog is passed on by a worker. */
    void resume() {
        synchronized (this) {
            paused = false;
            if (busy || nextOrIdle() == null) {
                return;
            }
            busy = true;
        }
        workers.execute(this::passBacklog);
    }

    /** Drops the backlog and all later bytes. */
    synchronized void close() {
        closed = true;
        backlog.forEach(kept -> budget.charge(-kept.capacity()));
        backlog.clear();
    }

    /** Passes bytes on until a pause, and returns true if it stopped earlier because it had inflated that much. */
    private boolean pass(ByteBuffer bytes, long maxInflated) {
        long inflated = 0;
        while (bytes.hasRemaining() && !paused && !closed) {
            if (inflated >= maxInflated) {
                return true;
            }
            inflated += reader.read(bytes);
        }
        return false;
    }

    private void passBacklog() {
        for (ByteBuffer next = nextOrIdle(); next != null; next = nextOrIdle()) {
            pass(next, Long.MAX_VALUE);
        }
        Runnable task;
        synchronized (this) {
            task = backlog.isEmpty() ? afterBacklog : null;
        }
        if (task != null) {
            task.run();
        }
    }

    private synchronized void keep(ByteBuffer bytes) {
        if (bytes.hasRemaining() && !closed) {
            budget.charge(bytes.remaining());
            backlog.add(ByteBuffer.allocate(bytes.remaining()).put(bytes).flip());
        }
    }

    /** Returns the next bytes to pass on. If there are none, or during a pause, it clears {@link #busy} instead. */
    private synchronized @Nullable ByteBuffer nextOrIdle() {
        if (!backlog.isEmpty() && !backlog.element().hasRemaining()) {
            budget.charge(-backlog.remove().capacity());
        }
        if (!paused && !backlog.isEmpty()) {
            return backlog.element();
        }
        busy = false;
        if (!paused && socketPaused) {
            socketPaused = false;
            socket.setReading(true);
        }
        return null;
    }
}
