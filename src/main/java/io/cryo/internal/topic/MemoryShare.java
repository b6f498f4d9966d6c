package io.cryo.internal.topic;

import io.cryo.internal.util.MemoryBudget;
import java.util.concurrent.atomic.AtomicLong;

/**
 * A part of the node's memory budget for something that cannot be shed once it has been accepted, such as
 * subscriptions. The last quarter of the share is reserved for sessions that hold little, so that a few greedy sessions
 * cannot lock the others out. Thread-safe, but callers that check at the same moment may each pass the limit by one
 * item.
 */
public final class MemoryShare {
    /** A session that holds at most this many bytes may use the reserved quarter. */
    static final int MODEST_BYTES = 16 << 10;

    private final MemoryBudget budget;
    private final long limit;
    private final AtomicLong used = new AtomicLong();

    /** Creates a share whose size is the budget's limit divided by the divisor. */
    public MemoryShare(MemoryBudget budget, int divisor) {
        this.budget = budget;
        limit = budget.limit() / divisor;
    }

    public boolean hasRoom(long growth, long heldBySession) {
        return used.get() + growth <= (heldBySession <= MODEST_BYTES ? limit : limit / 4 * 3);
    }

    /**
     * Counts bytes, or with a negative number frees them. The budget closes no session to make room for them, because
     * that would not free them.
     */
    public void add(long bytes) {
        used.addAndGet(bytes);
        budget.chargeAcknowledged(bytes);
    }
}
