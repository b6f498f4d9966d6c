package io.cryo.internal.session;

import io.cryo.internal.session.outbox.Outbox;
import io.cryo.internal.session.outbox.OutgoingMessage;
import io.cryo.internal.util.LimitedExecutor;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * Runs the callbacks of one session or Java client on the workers: one at a time, in order, and none after the one
 * given to {@link #submitLast}. Safe from any thread.
 */
public final class CallbackQueue {
    private final LimitedExecutor serial;
    private final Outbox outbox;
    private final ReadWindow window;

    /** Guarded by this. */
    private boolean closed;

    public CallbackQueue(Executor callbacks, Outbox outbox, ReadWindow window) {
        serial = new LimitedExecutor(callbacks, 1);
        this.outbox = outbox;
        this.window = window;
    }

    /** Queues a callback, and returns false if the last one has already been queued. */
    public boolean submit(Runnable callback) {
        return add(callback, null, false);
    }

    public void submitLast(Runnable callback) {
        add(callback, null, true);
    }

    /** Starts no further callback until {@link #resume()}. Messages gather meanwhile, until the read window is full. */
    public void suspend() {
        serial.suspend();
    }

    public void resume() {
        serial.resume();
    }

    /**
     * Queues the callback for a received message and sends the message's acknowledgement. The message counts against
     * the read window until the callback has run. Returns false, and acknowledges nothing, if the queue has closed.
     */
    public boolean receive(int bytes, @Nullable OutgoingMessage acknowledgement, Runnable callback) {
        window.hold(bytes);
        Runnable counted = () -> {
            try {
                callback.run();
            } finally {
                window.release(bytes);
            }
        };
        boolean accepted = add(counted, acknowledgement, false);
        if (!accepted) {
            window.release(bytes);
        }
        return accepted;
    }

    private boolean add(Runnable callback, @Nullable OutgoingMessage acknowledgement, boolean isLast) {
        boolean start;
        Runnable scheduleWrite = null;
        synchronized (this) {
            if (closed) {
                return false;
            }
            closed = isLast;
            // Both are queued under one lock. So every acknowledged message is delivered, and the acknowledgement is
            // written before any reply.
            if (acknowledgement != null) {
                scheduleWrite = outbox.enqueue(acknowledgement);
            }
            start = serial.enqueue(callback);
        }
        if (start) {
            serial.start(callback);
        }
        // The write is scheduled behind the callback, so a prompt reply leaves together with the acknowledgement.
        if (scheduleWrite != null) {
            scheduleWrite.run();
        }
        return true;
    }
}
