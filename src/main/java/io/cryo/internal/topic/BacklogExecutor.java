package io.cryo.internal.topic;

import io.cryo.internal.broker.Envelope;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.Timers;
import java.time.Duration;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * Runs the steps of a {@link Backlog} on a shared pool, one at a time and in order. It is a serial executor whose queue
 * of events is bounded, and which reports the events that it drops. Thread-safe.
 */
final class BacklogExecutor implements Executor {
    private static final Log LOG = Log.of(BacklogExecutor.class);
    /** How many steps a thread runs before it lets the pool's other work have a turn. */
    private static final int MAX_STEPS_IN_A_ROW = 256;

    /** How long it may do so. This also limits how long a fan-out postpones its writes. */
    private static final long MAX_NANOS_IN_A_ROW = Duration.ofMillis(10).toNanos();

    private final Backlog backlog;
    private final Timers timers;
    private final Executor pool;
    /** Whether a thread is running the steps, or is about to. Written under this lock. */
    private volatile boolean busy;

    BacklogExecutor(Backlog backlog, Executor pool, Timers timers) {
        this.timers = timers;
        this.backlog = backlog;
        this.pool = pool;
    }

    /** Whether every step added so far has been run to its end. */
    boolean isIdle() {
        return !busy;
    }

    void add(Backlog.Target target, Envelope event) {
        backlog.add(target, event);
        startIfIdle();
    }

    void markGap(Backlog.Target target) {
        backlog.markGap(target);
        startIfIdle();
    }

    @Override
    public void execute(Runnable task) {
        backlog.add(task);
        startIfIdle();
    }

    private void startIfIdle() {
        synchronized (this) {
            if (busy) {
                return;
            }
            busy = true;
        }
        pool.execute(this::work);
    }

    private void work() {
        long end = timers.nanos() + MAX_NANOS_IN_A_ROW;
        for (int done = 0; done < MAX_STEPS_IN_A_ROW; done++) {
            Runnable step = next();
            if (step == null) {
                return;
            }
            LOG.guard("Delivering a topic's event", step);
            if (timers.nanos() - end >= 0) {
                break;
            }
        }
        pool.execute(this::work);
    }

    private synchronized @Nullable Runnable next() {
        Runnable step = backlog.poll();
        busy = step != null;
        return step;
    }
}
