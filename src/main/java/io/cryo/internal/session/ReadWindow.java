package io.cryo.internal.session;

import io.cryo.internal.session.outbox.OutgoingMessage;
import io.cryo.internal.transport.Link;
import io.cryo.internal.util.MemoryBudget;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * Counts the bytes that have been read from a peer and not yet consumed, and pauses the link while there are too many.
 * A slow application thereby slows its peer down instead of filling the heap. Safe from any thread and under any lock.
 */
public final class ReadWindow {
    /** What every peer may have pending even on a node that is short of memory. */
    private static final long FLOOR = 16 << 10;

    private final long limit;
    private final MemoryBudget budget;
    private final Supplier<Optional<Link>> link;

    // Guarded by this.
    private long pending;
    private long partial;
    private boolean paused;
    private boolean pausedLately;

    public ReadWindow(long limit, MemoryBudget budget, Supplier<Optional<Link>> link) {
        this.limit = limit;
        this.budget = budget;
        this.link = link;
    }

    /** Counts one message of that size, and pauses the link if the window is now full. */
    public synchronized void hold(int bytes) {
        add((long) bytes + OutgoingMessage.OVERHEAD);
        if (pending >= currentLimit()) {
            paused = true;
            pausedLately = true;
            // The link is paused again even if the window was full before, because the session may have a new link.
            link.get().ifPresent(Link::pauseReading);
        }
    }

    /** Stops counting a consumed message, and resumes the link once the window is half empty. */
    public synchronized void release(int bytes) {
        add(-((long) bytes + OutgoingMessage.OVERHEAD));
        if (paused && pending <= currentLimit() / 2) {
            paused = false;
            link.get().ifPresent(Link::resumeReading);
        }
    }

    /** Whether the node has room for a message of that size. */
    boolean hasRoomFor(int bytes) {
        return bytes <= FLOOR || budget.canAcknowledge(bytes);
    }

    private void add(long bytes) {
        pending += bytes;
        budget.chargeAcknowledged(bytes);
    }

    private long currentLimit() {
        return budget.used() > budget.limit() / 2 ? Math.min(limit, FLOOR) : limit;
    }

    /** Records how much of an unfinished message the transport holds. */
    synchronized void setPartial(int bytes) {
        budget.charge(bytes - partial);
        partial = bytes;
    }

    synchronized long partialBytes() {
        return partial;
    }

    /** Whether the window is full. A protocol that has no link to pause refuses its client's requests meanwhile. */
    public synchronized boolean isPaused() {
        return paused;
    }

    /**
     * Whether reading was paused at any time since the last call. If so, a heartbeat's answer may be waiting unread,
     * and the peer must not be closed for its silence.
     */
    public synchronized boolean wasPaused() {
        boolean was = pausedLately;
        pausedLately = paused;
        return was;
    }
}
