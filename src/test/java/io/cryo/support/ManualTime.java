package io.cryo.support;

import io.cryo.internal.util.Timers;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;

/** A clock, timers and a worker pool that run only when the test says so, on the test's own thread. */
public final class ManualTime implements Timers, Executor {
    public static final Instant START = Instant.parse("2030-01-01T00:00:00Z");

    private record Due(long at, long order, Runnable task) {}

    private final Queue<Due> due =
            new PriorityQueue<>(Comparator.comparingLong(Due::at).thenComparingLong(Due::order));
    private final Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();
    private volatile long nanos;
    private long order;

    @Override
    public long nanos() {
        return nanos;
    }

    @Override
    public Instant now() {
        return START.plusNanos(nanos);
    }

    @Override
    public synchronized Cancellable after(Duration delay, Runnable task) {
        Due entry = new Due(nanos + delay.toNanos(), order++, task);
        due.add(entry);
        return () -> remove(entry);
    }

    private synchronized void remove(Due entry) {
        due.remove(entry);
    }

    @Override
    public Cancellable every(Duration period, Runnable task) {
        Cancellable[] next = new Cancellable[1];
        next[0] = after(period, new Runnable() {
            @Override
            public void run() {
                next[0] = after(period, this);
                task.run();
            }
        });
        return () -> next[0].cancel();
    }

    @Override
    public void execute(Runnable task) {
        tasks.add(task);
    }

    /** Runs the workers' tasks until none is left. */
    public void run() {
        for (Runnable task = tasks.poll(); task != null; task = tasks.poll()) {
            task.run();
        }
    }

    /** Moves time on, running timers as they fall due and the workers after each. */
    public void advance(Duration time) {
        long target = nanos + time.toNanos();
        run();
        for (Due next = pollDue(target); next != null; next = pollDue(target)) {
            nanos = next.at();
            next.task().run();
            run();
        }
        nanos = target;
    }

    private synchronized Due pollDue(long target) {
        return due.isEmpty() || due.peek().at() > target ? null : due.poll();
    }

    public synchronized int scheduledCount() {
        return due.size();
    }
}
