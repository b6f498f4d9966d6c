package io.cryo.internal.topic;

import io.cryo.internal.util.MemoryBudget;
import java.util.concurrent.atomic.AtomicLong;

/**
 * A part of the node's memory budget for something that cannot be given up once it is accepted, such as subscriptions.
 * The last quarter of it is kept for sessions that hold little, so that a few greedy ones cannot lock the others out.
 * Thread-safe; callers that check at the same moment may pass the limit by one item each.
 */
public final class MemoryShare {
    /** What a session may hold and still use the reserve. */
    static final int MODEST_BYTES = 16 << 10;

    private final MemoryBudget budget;
    private final long limit;
    private final AtomicLong used = new AtomicLong();

    /** A share of the budget divided by that number. */
    public MemoryShare(MemoryBudget budget, int divisor) {
        this.budget = budget;
        limit = budget.limit() / divisor;
    }

    public boolean hasRoom(long growth, long heldBySession) {
        return used.get() + growth <= (heldBySession <= MODEST_BYTES ? limit : limit / 4 * 3);
    }

    /** Counts bytes, or with a negative number frees them. Closing other sessions would not free them, so none is. */
    public void add(long bytes) {
        used.addAndGet(bytes);
        budget.chargePromised(bytes);
    }
}
