package io.cryo.internal.util;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;

/** The bytes that all buffers of a node may hold together. Past the limit, the worst holders give theirs up. */
public final class MemoryBudget {
    private final long limit;
    private final AtomicLong used = new AtomicLong();
    /** The part of {@link #used} that closing a session would not free. */
    private final AtomicLong promised = new AtomicLong();

    private final AtomicBoolean enforcing = new AtomicBoolean();
    private final List<Supplier<Collection<? extends Holder>>> holders = new CopyOnWriteArrayList<>();

    public MemoryBudget(long limit) {
        this.limit = limit;
    }

    /** Something that holds charged bytes and can give them up. */
    public interface Holder {
        /** What {@link #shed()} would free. */
        long heldBytes();

        /** Frees the bytes before it returns, and tells whoever loses by that. Never blocks. */
        void shed();
    }

    public void addHolders(Supplier<Collection<? extends Holder>> source) {
        holders.add(source);
    }

    /** Counts bytes, or with a negative number frees them. Safe under a lock; follow it with {@link #enforce()}. */
    public void charge(long bytes) {
        used.addAndGet(bytes);
    }

    /** Counts or frees input that has been acknowledged, and so must be kept until it is delivered. */
    public void chargePromised(long bytes) {
        promised.addAndGet(bytes);
        charge(bytes);
    }

    /** Whether that much more may be acknowledged. One message always may, however large. */
    public boolean canPromise(long bytes) {
        long before = promised.get();
        return before + bytes <= limit || before < limit / 8;
    }

    /** How far the holders are above what is left for them, which promises can take only so much of. */
    private long excess() {
        return used.get() - Math.max(limit, promised.get() + limit / 8 * 5);
    }

    public long used() {
        return used.get();
    }

    public long limit() {
        return limit;
    }

    /** Sheds holders if the limit is passed. It runs on the caller, who holds no lock, so that no sender outruns it. */
    public void enforce() {
        if (used.get() <= limit || excess() <= 0 || !enforcing.compareAndSet(false, true)) {
            return;
        }
        try {
            shedWorstFirst();
        } finally {
            enforcing.set(false);
        }
    }

    private void shedWorstFirst() {
        record Held(Holder holder, long bytes) {}
        List<Held> ranking = new ArrayList<>();
        holders.forEach(source -> source.get().forEach(holder -> ranking.add(new Held(holder, holder.heldBytes()))));
        ranking.sort(Comparator.comparingLong(Held::bytes).reversed());
        // A holder far below an equal share is not the cause, and closing it would free next to nothing.
        long harmless = limit / 4 / Math.max(1, ranking.size());
        for (Held held : ranking) {
            // Going well below the limit keeps this ranking rare.
            if (excess() <= -limit / 8 || held.bytes() <= harmless) {
                return;
            }
            held.holder().shed();
        }
    }
}
