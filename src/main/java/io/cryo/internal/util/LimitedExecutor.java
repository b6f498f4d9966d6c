package io.cryo.internal.util;

import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * Runs at most so many tasks at a time on a shared pool, starting them in order, so that one kind of blocked task
 * cannot take every thread. With a limit of one it is a serial executor. Callers bound what they submit.
 */
public final class LimitedExecutor implements Executor {
    private static final Log LOG = Log.of(LimitedExecutor.class);
    /** Tasks that one thread runs before it lets the pool's other work have a turn. */
    private static final int TURN = 64;

    private final Executor pool;
    private final int limit;

    // Guarded by this. The queue is dropped when idle, since every session has one of these.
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
            if (done == TURN) {
                start(task);
                return;
            }
            if (done > 0) {
                // An interruption was meant for the task before.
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
