package io.cryo.internal.util;

import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * Runs a limited number of tasks at a time on a shared pool, and starts them in order. This keeps one kind of blocking
 * task from taking every thread. With a limit of one it is a serial executor. The queue has no bound, so callers must
 * bound what they submit. Thread-safe.
 */
public final class LimitedExecutor implements Executor {
    private static final Log LOG = Log.of(LimitedExecutor.class);
    /** The number of tasks that one thread runs in a row before it gives the pool's other work a chance. */
    private static final int TASKS_IN_A_ROW = 64;

    private final Executor pool;
    private final int limit;

    // Guarded by this. The queue is null while no task waits, to save memory, because every session has one of these
    // executors.
    private @Nullable Queue<Runnable> waiting;
    private int running;
    private boolean suspended;

    public LimitedExecutor(Executor pool, int limit) {
        this.pool = pool;
        this.limit = limit;
    }

    @Override
    public void execute(Runnable task) {
        if (enqueue(task)) {
            start(task);
        }
    }

    /**
     * The first half of {@link #execute}, for a caller that fixes the order under its own lock.
     *
     * @return whether the caller must {@link #start} the task, once it has released that lock
     */
    public synchronized boolean enqueue(Runnable task) {
        if (running < limit && !suspended) {
            running++;
            return true;
        }
        if (waiting == null) {
            waiting = new ArrayDeque<>();
        }
        waiting.add(task);
        return false;
    }

    public void start(Runnable task) {
        pool.execute(() -> runFrom(task));
    }

    /** Starts no further task until {@link #resume()}. Only for a serial executor. */
    public synchronized void suspend() {
        suspended = true;
    }

    public void resume() {
        Runnable task;
        synchronized (this) {
            suspended = false;
            if (running > 0) {
                return;
            }
            running++;
            task = next();
        }
        if (task != null) {
            start(task);
        }
    }

    private void runFrom(Runnable first) {
        Runnable task = first;
        for (int done = 0; task != null; done++) {
            if (done == TASKS_IN_A_ROW) {
                start(task);
                return;
            }
            if (done > 0) {
                // Clear any interruption that was meant for the previous task.
                Thread.interrupted();
            }
            LOG.guard("A task", task);
            task = next();
        }
    }

    private synchronized @Nullable Runnable next() {
        Runnable task = waiting == null || suspended ? null : waiting.poll();
        if (task == null) {
            waiting = suspended ? waiting : null;
            running--;
        }
        return task;
    }
}
