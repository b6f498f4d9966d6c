package io.cryo.internal.transport.websocket;

import io.cryo.internal.config.Settings;
import io.cryo.internal.container.Container;
import io.cryo.internal.container.SocketControl;
import io.cryo.internal.util.Log;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Stops one client from sending more while its session's handlers are behind. Jakarta WebSocket has no way to pause
 * reading, so this class uses the best that the container offers: it suspends the socket, or else blocks the thread
 * that delivers the input. Where it can do neither, it accepts one more message's worth of input and then has the
 * connection dropped. Safe from any thread.
 */
public final class ReadPause {
    private static final Log LOG = Log.of(ReadPause.class);
    /** Room beside the largest message, for the small ones that were already on their way. */
    private static final int SLACK = 1 << 20;
    /** What a message counts for besides its bytes, so that empty ones count too. */
    private static final int MESSAGE_OVERHEAD = 64;

    /**
     * Limits the number of container threads that paused connections may block. Without a limit, one slow database
     * behind the handlers could leave the application no thread for its own requests.
     */
    public static final class Limit {
        public static final String KEY = "cryo.limits.paused-readers";

        private final boolean mayHoldThreads;
        private final int maxThreads;
        private final Duration grace;
        private final AtomicInteger held = new AtomicInteger();
        private final AtomicBoolean warned = new AtomicBoolean();

        /** The limit for connections whose socket can always be suspended. */
        public Limit() {
            this(false, 0, Duration.ZERO);
        }

        public Limit(Container container, Settings settings) {
            this(container.mayHoldReadingThread(), settings.count(KEY, 100), Duration.ofSeconds(2));
        }

        /** A connection beyond the limit may stay paused for the grace period. */
        Limit(boolean mayHoldThreads, int maxThreads, Duration grace) {
            this.mayHoldThreads = mayHoldThreads;
            this.maxThreads = maxThreads;
            this.grace = grace;
        }

        private void warn() {
            if (!warned.getAndSet(true)) {
                LOG.warn(
                        mayHoldThreads
                                ? "Dropping connections: more than " + KEY + " (" + maxThreads
                                        + ") wait for their handlers"
                                : "Dropping connections that send faster than their handlers work, since this server cannot pause them");
            }
        }
    }

    private final SocketControl socket;
    private final Limit limit;
    private final long allowance;

    // Changed under this object's lock.
    private volatile boolean paused;
    private volatile boolean suspended;
    private boolean ended;
    private long overrun;

    public ReadPause(SocketControl socket, Limit limit, int maxMessageSize) {
        this.socket = socket;
        this.limit = limit;
        allowance = (long) maxMessageSize + SLACK;
    }

    public synchronized void pause() {
        if (!paused && !ended) {
            paused = true;
            overrun = 0;
            suspended = socket.setReading(false);
        }
    }

    public synchronized void resume() {
        if (suspended) {
            suspended = false;
            socket.setReading(true);
        }
        paused = false;
        notifyAll();
    }

    /** Resumes for good: a connection that is closing must read the peer's half of the closing handshake. */
    public synchronized void end() {
        ended = true;
        resume();
    }

    /** Whether the socket has taken the pause, so that a reader should return to the container without reading. */
    public boolean isSuspended() {
        return suspended;
    }

    /**
     * Called on the reading thread before so many bytes are passed on. It may wait until the pause is over.
     *
     * @return false if the connection must be given up
     */
    public boolean admit(int bytes) {
        if (!paused || suspended || (limit.mayHoldThreads ? hold() : isWithinAllowance(bytes))) {
            return true;
        }
        limit.warn();
        return false;
    }

    private synchronized boolean isWithinAllowance(int bytes) {
        overrun += (long) bytes + MESSAGE_OVERHEAD;
        return overrun <= allowance || !paused || suspended;
    }

    private synchronized boolean hold() {
        boolean beyondLimit = limit.held.incrementAndGet() > limit.maxThreads;
        long deadline = System.nanoTime() + limit.grace.toNanos();
        try {
            while (paused) {
                long left = deadline - System.nanoTime();
                if (!beyondLimit) {
                    wait();
                } else if (left > 0) {
                    TimeUnit.NANOSECONDS.timedWait(this, left);
                } else if (limit.held.get() > limit.maxThreads) {
                    return false;
                } else {
                    beyondLimit = false;
                }
            }
            return true;
        } catch (InterruptedException stopping) {
            Thread.currentThread().interrupt();
            return false;
        } finally {
            limit.held.decrementAndGet();
        }
    }
}
