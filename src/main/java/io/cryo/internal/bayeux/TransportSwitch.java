package io.cryo.internal.bayeux;

import io.cryo.internal.session.outbox.BatchWriter;
import io.cryo.internal.session.outbox.Outbox;
import io.cryo.internal.session.outbox.OutgoingMessage;
import io.cryo.internal.transport.WriteCallback;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Switches a session's outbox from one transport to another, but only between writes. A client's next poll can arrive
 * before the server learns that the last response was written, and switching then would send that response's messages
 * again.
 */
final class TransportSwitch {
    private final Outbox outbox;

    // Guarded by this.
    private @Nullable BatchWriter selected;
    private @Nullable AttachedWriter attached;
    private @Nullable WriteCallback writeInFlight;
    private boolean selectionChanged;

    /** How many writes and switches are in progress. */
    private int busy;

    TransportSwitch(Outbox outbox) {
        this.outbox = outbox;
    }

    /**
     * Only records the choice, so it is safe under a lock. Call {@link #applySelection()} after releasing that lock.
     */
    synchronized void select(@Nullable BatchWriter writer) {
        selectionChanged |= selected != writer;
        selected = writer;
    }

    /** Clears the selection if it is that writer. */
    synchronized void deselect(BatchWriter writer) {
        if (selected == writer) {
            select(null);
        }
    }

    void applySelection() {
        AttachedWriter old;
        AttachedWriter next;
        synchronized (this) {
            if (!selectionChanged || busy > 0) {
                return;
            }
            selectionChanged = false;
            busy++;
            old = attached;
            next = selected == null ? null : new AttachedWriter(selected);
            attached = next;
        }
        if (next != null) {
            outbox.attach(next);
        } else if (old != null) {
            outbox.detach(old);
        }
        finish();
    }

    /** Fails the write in flight, so that its messages wait for the next transport. Returns that write's writer. */
    @Nullable
    BatchWriter failWrite() {
        WriteCallback stalled;
        BatchWriter writer;
        synchronized (this) {
            if (writeInFlight == null || attached == null) {
                return null;
            }
            stalled = writeInFlight;
            writer = attached.writer;
        }
        stalled.done(false);
        return writer;
    }

    private void finish() {
        synchronized (this) {
            busy--;
        }
        applySelection();
    }

    /** Wraps a writer for as long as it is attached to the outbox, to track its write in flight. */
    private final class AttachedWriter implements BatchWriter {
        private final BatchWriter writer;

        AttachedWriter(BatchWriter writer) {
            this.writer = writer;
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
            return writer.write(batch, once);
        }

        private boolean beginWrite(WriteCallback callback) {
            synchronized (TransportSwitch.this) {
                if (attached != this || selectionChanged) {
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
