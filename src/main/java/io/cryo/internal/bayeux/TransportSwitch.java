package io.cryo.internal.bayeux;

import io.cryo.internal.session.outbox.BatchWriter;
import io.cryo.internal.session.outbox.Outbox;
import io.cryo.internal.session.outbox.OutgoingMessage;
import io.cryo.internal.transport.WriteCallback;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Moves an outbox from one wire to the next, but only between writes. A client's next poll can arrive before the server
 * has heard that the last response was written, and moving then would send that response's messages again.
 */
final class TransportSwitch {
    private final Outbox outbox;

    // Guarded by this.
    private @Nullable BatchWriter wanted;
    private @Nullable Lease attached;
    private @Nullable WriteCallback writeInFlight;
    private boolean moveIsDue;

    /** Writes and moves under way. */
    private int busy;

    TransportSwitch(Outbox outbox) {
        this.outbox = outbox;
    }

    /** Decides, and so is safe under a lock. Call {@link #move()} after releasing that. */
    synchronized void choose(@Nullable BatchWriter wire) {
        moveIsDue |= wanted != wire;
        wanted = wire;
    }

    /** Chooses no wire, if that one was chosen. */
    synchronized void giveUp(BatchWriter wire) {
        if (wanted == wire) {
            choose(null);
        }
    }

    void move() {
        Lease old;
        Lease next;
        synchronized (this) {
            if (!moveIsDue || busy > 0) {
                return;
            }
            moveIsDue = false;
            busy++;
            old = attached;
            next = wanted == null ? null : new Lease(wanted);
            attached = next;
        }
        if (next != null) {
            outbox.attach(next);
        } else if (old != null) {
            outbox.detach(old);
        }
        finish();
    }

    /** Counts the write in flight as failed, so that its messages wait for the next wire, and returns its wire. */
    @Nullable
    BatchWriter failWrite() {
        WriteCallback stalled;
        BatchWriter wire;
        synchronized (this) {
            if (writeInFlight == null || attached == null) {
                return null;
            }
            stalled = writeInFlight;
            wire = attached.wire;
        }
        stalled.done(false);
        return wire;
    }

    private void finish() {
        synchronized (this) {
            busy--;
        }
        move();
    }

    /** One wire's time on the outbox. */
    private final class Lease implements BatchWriter {
        private final BatchWriter wire;

        Lease(BatchWriter wire) {
            this.wire = wire;
        }

        @Override
        public long write(List<OutgoingMessage> batch, WriteCallback callback) {
            AtomicBoolean ended = new AtomicBoolean();
            WriteCallback once = written -> {
                if (!ended.getAndSet(true)) {
                    endWrite(callback, written);
                }
            };
            if (!beginWrite(once)) {
                callback.done(false);
                return 0;
            }
            return wire.write(batch, once);
        }

        private boolean beginWrite(WriteCallback callback) {
            synchronized (TransportSwitch.this) {
                if (attached != this || moveIsDue) {
                    return false;
                }
                busy++;
                writeInFlight = callback;
                return true;
            }
        }

        private void endWrite(WriteCallback callback, boolean written) {
            synchronized (TransportSwitch.this) {
                writeInFlight = null;
            }
            callback.done(written);
            finish();
        }
    }
}
