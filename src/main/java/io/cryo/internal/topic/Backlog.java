package io.cryo.internal.topic;

import io.cryo.internal.broker.Envelope;
import io.cryo.internal.util.MemoryBudget;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A queue of events, each with the target that is to get it, and of tasks between them. It is bounded in bytes and
 * charged to the node's memory budget. If an event does not fit, or the budget sheds it, a gap marker takes its place,
 * so that its target learns of every loss. Thread-safe.
 */
final class Backlog implements MemoryBudget.Holder {
    /** Receives the events that were queued for it. */
    interface Target {
        void accept(Envelope event);

        /** One or more events were lost at this point. */
        void missed();
    }

    private record Event(Target target, Envelope envelope) implements Runnable {
        @Override
        public void run() {
            target.accept(envelope);
        }
    }

    private record Gap(Target target) implements Runnable {
        @Override
        public void run() {
            target.missed();
        }
    }

    /**
     * A smaller backlog is not registered with the memory budget as a holder, because ranking it would cost more than
     * shedding it could free.
     */
    private static final long MIN_BYTES_TO_SHED = 16 << 10;

    private final MemoryBudget budget;
    private final Set<MemoryBudget.Holder> holders;
    private final long maxBytes;

    /** Null while the backlog is empty, because a burst would otherwise leave a large array behind. */
    private @Nullable Deque<Runnable> steps;
    /** The targets whose last queued step is a gap marker, so that a further loss needs no second marker. */
    private @Nullable Set<Target> withGapLast;

    private long bytes;
    private boolean isHolder;

    Backlog(MemoryBudget budget, Set<MemoryBudget.Holder> holders, long maxBytes) {
        this.budget = budget;
        this.holders = holders;
        this.maxBytes = maxBytes;
    }

    synchronized void add(Target target, Envelope event) {
        if (bytes > 0 && bytes + event.size() > maxBytes) {
            markGap(target);
            return;
        }
        steps().add(charged(target, event));
        if (withGapLast != null) {
            withGapLast.remove(target);
        }
    }

    /** Adds a task. Tasks are never shed and have no bound here, so the caller must bound them. */
    synchronized void add(Runnable task) {
        steps().add(task);
    }

    /**
     * Puts replayed events in front of everything else. The backlog's bound does not apply, because the history has its
     * own.
     */
    synchronized void prepend(Target target, List<Envelope> events) {
        for (int at = events.size() - 1; at >= 0; at--) {
            steps().addFirst(charged(target, events.get(at)));
        }
    }

    /** Queues a gap marker for the target, unless its last queued step is one already. */
    synchronized void markGap(Target target) {
        if (withGapLast == null) {
            withGapLast = new HashSet<>();
        }
        if (withGapLast.add(target)) {
            steps().add(new Gap(target));
        }
    }

    synchronized @Nullable Runnable poll() {
        Runnable step = steps == null ? null : steps.poll();
        if (step == null) {
            steps = null;
            withGapLast = null;
        } else if (step instanceof Event event) {
            discharge(event);
        } else if (step instanceof Gap gap && withGapLast != null) {
            withGapLast.remove(gap.target());
        }
        return step;
    }

    /** Removes and runs every step, on the caller's thread. */
    void drain() {
        for (Runnable step = poll(); step != null; step = poll()) {
            step.run();
        }
    }

    @Override
    public synchronized long heldBytes() {
        return bytes;
    }

    @Override
    public synchronized void shed() {
        Deque<Runnable> before = steps();
        steps = null;
        withGapLast = null;
        for (Runnable step : before) {
            if (step instanceof Event event) {
                discharge(event);
                markGap(event.target());
            } else {
                add(step);
            }
        }
    }

    private Deque<Runnable> steps() {
        if (steps == null) {
            steps = new ArrayDeque<>(4);
        }
        return steps;
    }

    private Event charged(Target target, Envelope event) {
        budget.charge(event.retain());
        bytes += event.size();
        if (!isHolder && bytes >= MIN_BYTES_TO_SHED) {
            isHolder = true;
            holders.add(this);
        }
        return new Event(target, event);
    }

    private void discharge(Event event) {
        budget.charge(-event.envelope().release());
        bytes -= event.envelope().size();
        if (isHolder && bytes == 0) {
            isHolder = false;
            holders.remove(this);
        }
    }
}
