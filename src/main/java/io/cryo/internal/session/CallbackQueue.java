package io.cryo.internal.session;

import io.cryo.internal.session.outbox.Outbox;
import io.cryo.internal.session.outbox.OutgoingMessage;
import io.cryo.internal.util.LimitedExecutor;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** A session's callbacks: one at a time, in order, and none after the last. */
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

    /** Takes a client's message, which counts against the read window until its callback has run. */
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
            // Under one lock, so that whatever is acknowledged is delivered, and acknowledged ahead of its reply.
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
