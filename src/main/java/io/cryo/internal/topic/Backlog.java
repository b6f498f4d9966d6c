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
 * Events that wait for their turn, bounded in bytes and charged to the node's budget. An event that does not fit, or
 * that the budget takes back, leaves a mark in its place, so that its target learns of every loss. Thread-safe.
 */
final class Backlog implements MemoryBudget.Holder {
    /** Where events go. */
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

    private record Loss(Target target) implements Runnable {
        @Override
        public void run() {
            target.missed();
        }
    }

    /** Below this, ranking a backlog among the budget's holders would cost more than shedding it could free. */
    private static final long WORTH_SHEDDING = 16 << 10;

    private final MemoryBudget budget;
    private final Set<MemoryBudget.Holder> holders;
    private final long maxBytes;

    /** Dropped when empty, since a burst would leave a large array behind. */
    private @Nullable Deque<Runnable> steps;
    /** The targets whose newest waiting step is a loss, which need no second mark. */
    private @Nullable Set<Target> marked;

    private long bytes;
    private boolean listed;

    Backlog(MemoryBudget budget, Set<MemoryBudget.Holder> holders, long maxBytes) {
        this.budget = budget;
        this.holders = holders;
        this.maxBytes = maxBytes;
    }

    synchronized void add(Target target, Envelope event) {
        if (bytes > 0 && bytes + event.size() > maxBytes) {
            mark(target);
            return;
        }
        steps().add(charged(target, event));
        if (marked != null) {
            marked.remove(target);
        }
    }

    /** Adds a task, which is never lost; the caller bounds how many. */
    synchronized void add(Runnable task) {
        steps().add(task);
    }

    /** Puts a replay in front. The history has its own bound, so this one does not apply. */
    synchronized void prepend(Target target, List<Envelope> events) {
        for (int at = events.size() - 1; at >= 0; at--) {
            steps().addFirst(charged(target, events.get(at)));
        }
    }

    synchronized void mark(Target target) {
        if (marked == null) {
            marked = new HashSet<>();
        }
        if (marked.add(target)) {
            steps().add(new Loss(target));
        }
    }

    synchronized @Nullable Runnable poll() {
        Runnable step = steps == null ? null : steps.poll();
        if (step == null) {
            steps = null;
            marked = null;
        } else if (step instanceof Event event) {
            discharge(event);
        } else if (step instanceof Loss loss && marked != null) {
            marked.remove(loss.target());
        }
        return step;
    }

    /** Runs every step on this thread. */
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
        marked = null;
        for (Runnable step : before) {
            if (step instanceof Event event) {
                discharge(event);
                mark(event.target());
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
        if (!listed && bytes >= WORTH_SHEDDING) {
            listed = true;
            holders.add(this);
        }
        return new Event(target, event);
    }

    private void discharge(Event event) {
        budget.charge(-event.envelope().release());
        bytes -= event.envelope().size();
        if (listed && bytes == 0) {
            listed = false;
            holders.remove(this);
        }
    }
}
