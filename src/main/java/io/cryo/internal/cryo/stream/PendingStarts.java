package io.cryo.internal.cryo.stream;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;

/**
 * Holds outgoing streams back until the peer has acknowledged a link's ENDPOINT_INFO. The original peers drop a stream
 * that starts before they have handled that frame. Safe from any thread.
 */
final class PendingStarts {
    /** After this time, streams start anyway: some peers never acknowledge ENDPOINT_INFO. */
    private static final Duration DEADLINE = Duration.ofSeconds(5);

    /** Volatile so that the check on every acknowledgement takes no lock. Written under this lock. */
    private volatile boolean acknowledged;

    // Guarded by this.
    private boolean linked;
    private boolean held;
    private boolean closed;
    private long deadline;
    private List<Runnable> waiting = List.of();

    /**
     * Runs the task that starts a stream, now or as soon as streams may start. The task must not block. The limit on
     * open streams bounds how many tasks wait.
     */
    void add(Runnable start) {
        change(() -> {
            waiting = new ArrayList<>(waiting);
            waiting.add(start);
        });
    }

    synchronized boolean hasWaiting() {
        return !waiting.isEmpty();
    }

    synchronized void linkOpened(long now) {
        linked = true;
        deadline = now + DEADLINE.toNanos();
    }

    /** Holds streams back again, including those already waiting, until the next link's acknowledgement. */
    synchronized void linkLost() {
        linked = false;
        acknowledged = false;
    }

    /** Any acknowledgement will do, since ENDPOINT_INFO is the first frame that gets one. */
    void onAck() {
        if (!acknowledged) {
            change(() -> acknowledged = true);
        }
    }

    void setHeld(boolean isHeld) {
        change(() -> held = isHeld);
    }

    /** Stops waiting for an acknowledgement that is overdue, or else returns the time when it will be. */
    OptionalLong tick(long now) {
        if (!acknowledged) {
            change(() -> acknowledged |= linked && now - deadline >= 0);
        }
        synchronized (this) {
            return linked && !acknowledged ? OptionalLong.of(deadline) : OptionalLong.empty();
        }
    }

    /** From now on every stream starts at once, and thereby learns that the session has ended. */
    void close() {
        change(() -> closed = true);
    }

    private void change(Runnable update) {
        List<Runnable> due = List.of();
        synchronized (this) {
            update.run();
            if (closed || (acknowledged && !held)) {
                due = waiting;
                waiting = List.of();
            }
        }
        due.forEach(Runnable::run);
    }
}
