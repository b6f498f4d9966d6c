package io.cryo.internal.topic;

import io.cryo.internal.broker.Envelope;
import io.cryo.internal.util.Log;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** A backlog that works itself off on a shared pool, one step at a time. Thread-safe. */
final class BacklogExecutor implements Executor {
    private static final Log LOG = Log.of(BacklogExecutor.class);
    /** Steps that one thread runs before it lets the pool's other work have a turn. */
    private static final int TURN = 256;

    private final Backlog backlog;
    private final Executor pool;
    /** Written under this lock. */
    private volatile boolean busy;

    BacklogExecutor(Backlog backlog, Executor pool) {
        this.backlog = backlog;
        this.pool = pool;
    }

    /** Whether every step added so far has been run to its end. */
    boolean isIdle() {
        return !busy;
    }

    void add(Backlog.Target target, Envelope event) {
        backlog.add(target, event);
        wake();
    }

    void mark(Backlog.Target target) {
        backlog.mark(target);
        wake();
    }

    @Override
    public void execute(Runnable task) {
        backlog.add(task);
        wake();
    }

    private void wake() {
        synchronized (this) {
            if (busy) {
                return;
            }
            busy = true;
        }
        pool.execute(this::work);
    }

    private void work() {
        for (int done = 0; done < TURN; done++) {
            Runnable step = next();
            if (step == null) {
                return;
            }
            LOG.guard("Delivering a topic's event", step);
        }
        pool.execute(this::work);
    }

    private synchronized @Nullable Runnable next() {
        Runnable step = backlog.poll();
        busy = step != null;
        return step;
    }
}
