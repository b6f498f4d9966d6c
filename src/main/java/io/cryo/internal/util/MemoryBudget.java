package io.cryo.internal.util;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;

/**
 * Counts the bytes that all buffers of a node hold, against {@code cryo.limits.memory}. When the limit is passed, the
 * largest holders are made to free their bytes, which for a session means that it is closed. Thread-safe.
 */
public final class MemoryBudget {
    private final long limit;
    private final AtomicLong used = new AtomicLong();
    /**
     * The part of {@link #used} that is acknowledged input. It must be delivered, so closing a session does not free
     * it.
     */
    private final AtomicLong acknowledged = new AtomicLong();

    private final AtomicBoolean enforcing = new AtomicBoolean();
    private final List<Supplier<Collection<? extends Holder>>> holders = new CopyOnWriteArrayList<>();

    public MemoryBudget(long limit) {
        this.limit = limit;
    }

    /** Something that holds charged bytes and can give them up. */
    public interface Holder {
        /** What {@link #shed()} would free. */
        long heldBytes();

        /** Frees the bytes before it returns, and notifies whoever loses messages as a result. Never blocks. */
        void shed();
    }

    public void addHolders(Supplier<Collection<? extends Holder>> source) {
        holders.add(source);
    }

    /**
     * Adds bytes to the count, or frees them if the number is negative. It may be called under a lock. Call {@link
     * #enforce()} after releasing that lock.
     */
    public void charge(long bytes) {
        used.addAndGet(bytes);
    }

    /** Counts or frees input that has been acknowledged, and so must be kept until it is delivered. */
    public void chargeAcknowledged(long bytes) {
        acknowledged.addAndGet(bytes);
        charge(bytes);
    }

    /**
     * Whether that many more bytes of input may be acknowledged. While little is held, a message of any size may be, so
     * that the largest legal message is not refused by a small budget.
     */
    public boolean canAcknowledge(long bytes) {
        long before = acknowledged.get();
        return before + bytes <= limit || before < limit / 8;
    }

    /**
     * Returns the number of bytes by which the holders exceed their share. They always get at least five eighths of the
     * limit, however much acknowledged input there is.
     */
    private long excess() {
        return used.get() - Math.max(limit, acknowledged.get() + limit / 8 * 5);
    }

    public long used() {
        return used.get();
    }

    public long limit() {
        return limit;
    }

    /**
     * Makes the largest holders free their bytes if the limit is passed. The work is done on the calling thread, so
     * that a fast sender cannot stay ahead of it. The caller must hold no lock.
     */
    public void enforce() {
        if (used.get() <= limit || excess() <= 0 || !enforcing.compareAndSet(false, true)) {
            return;
        }
        try {
            shedLargestFirst();
        } finally {
            enforcing.set(false);
        }
    }

    private void shedLargestFirst() {
        record Held(Holder holder, long bytes) {}
        List<Held> ranking = new ArrayList<>();
        holders.forEach(source -> source.get().forEach(holder -> ranking.add(new Held(holder, holder.heldBytes()))));
        ranking.sort(Comparator.comparingLong(Held::bytes).reversed());
        // A holder far below an equal share is not the cause, and closing it would free next to nothing.
        long harmless = limit / 4 / Math.max(1, ranking.size());
        for (Held held : ranking) {
            // Free an eighth more than needed, so that the costly ranking is not repeated at the next message.
            if (excess() <= -limit / 8 || held.bytes() <= harmless) {
                return;
            }
            held.holder().shed();
        }
    }
}
