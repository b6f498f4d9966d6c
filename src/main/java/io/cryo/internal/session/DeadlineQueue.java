package io.cryo.internal.session;

import io.cryo.internal.util.Log;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.function.LongConsumer;

/**
 * Tasks sorted by their next deadline, so that a periodic timer touches only those that are due. Each session has one
 * {@link Entry} here, which is why idle sessions cost no CPU between their heartbeats. Safe from any thread, and under
 * any lock.
 */
final class DeadlineQueue {
    private static final Log LOG = Log.of(DeadlineQueue.class);

    /** The deadline of an entry that waits for nothing. Any request is earlier. */
    private static final long NONE = Long.MAX_VALUE;
    /** The deadline of an entry that has not been started, or has been stopped. No request is earlier. */
    private static final long OFF = Long.MIN_VALUE;

    /** Deadlines are stored relative to this time, because raw nanosecond readings cannot be sorted. */
    private final long origin;

    // Guarded by this.
    private final NavigableSet<Entry> entries = new TreeSet<>((one, other) ->
            one.due != other.due ? Long.compare(one.due, other.due) : Long.compare(one.order, other.order));
    private long nextOrder;
    private long runs;

    DeadlineQueue(long now) {
        origin = now;
    }

    /** Runs the task of each entry whose deadline has come. The entry then has no deadline until it asks again. */
    void runDue(long now) {
        for (Entry entry : takeDue(now - origin)) {
            // A task that failed may not have asked for its next run, and would otherwise never get one.
            if (!LOG.guard("A session's timer", () -> entry.task.accept(now))) {
                entry.runSoon();
            }
        }
    }

    private synchronized List<Entry> takeDue(long elapsed) {
        List<Entry> due = new ArrayList<>();
        while (!entries.isEmpty() && entries.first().due <= elapsed) {
            Entry entry = entries.first();
            move(entry, NONE);
            due.add(entry);
        }
        runs += due.size();
        return due;
    }

    /** How many times a task has been run. */
    synchronized long runs() {
        return runs;
    }

    private synchronized void moveIfEarlier(Entry entry, long due) {
        if (due < entry.due) {
            move(entry, due);
        }
    }

    private synchronized void move(Entry entry, long due) {
        if (entry.due != NONE && entry.due != OFF) {
            entries.remove(entry);
        }
        entry.due = due;
        if (due != NONE && due != OFF) {
            entry.order = nextOrder++;
            entries.add(entry);
        }
    }

    /** One task, and the earliest deadline that was requested for the task since it last ran. */
    final class Entry {
        private final LongConsumer task;

        // Written under the queue's lock.
        private volatile long due = OFF;
        /** Tells entries with equal deadlines apart. */
        private long order;

        /** Creates an entry that ignores requests until {@link #start()}. The task is given the current time. */
        Entry(LongConsumer task) {
            this.task = task;
        }

        /** Schedules the first run, for as soon as possible. */
        void start() {
            move(this, 0);
        }

        /** Removes the entry from the queue, and ignores later requests. */
        void stop() {
            move(this, OFF);
        }

        /** Asks for a run at the deadline. If an earlier run is already scheduled, this only reads a field. */
        void runAt(long deadline) {
            if (deadline - origin < due) {
                moveIfEarlier(this, deadline - origin);
            }
        }

        void runSoon() {
            runAt(origin);
        }
    }
}
