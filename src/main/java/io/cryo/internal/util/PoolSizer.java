package io.cryo.internal.util;

import java.util.concurrent.TimeUnit;

/**
 * Decides how many more threads {@link Workers} needs, from checks of its queue at short intervals. Not thread-safe.
 *
 * <p>While tasks keep starting, one worker is added at each check that finds a task still waiting from the check
 * before. When almost no task has started, the workers are taken to be blocked. The checks then come ten times as
 * often, and each adds twice as many workers as the last, until tasks start again.
 */
final class PoolSizer {
    static final long TICK_NANOS = TimeUnit.MILLISECONDS.toNanos(1);

    private static final long SURGE_TICK_NANOS = TICK_NANOS / 10;
    /** A worker that starts no more tasks than this between two checks is taken to be blocked. */
    private static final int FEW_TASKS = 3;
    /** More workers than this for each core would only compete for the processor, unless they are blocked. */
    private static final int MAX_RUNNING_PER_CORE = 4;

    private static final int IDLE_CHECKS = 20;

    private final int cores;

    private long lastStarted;
    private long lastSubmitted;
    /** The number of workers that the last check added because the others were blocked, or 0 if they were not. */
    private int surge;

    private int emptyChecks;

    PoolSizer(int cores) {
        this.cores = cores;
    }

    /**
     * Makes one check, and returns the number of workers to add.
     *
     * @param started the number of tasks that have started so far
     * @param waiting the number of tasks in the queue
     * @param awake the number of workers that are running and not known to be blocked
     */
    int workersToAdd(long started, int waiting, int awake) {
        boolean overdue = started < lastSubmitted;
        boolean blocked = started - lastStarted <= (long) FEW_TASKS * (surge > 0 ? surge : Math.max(1, awake));
        emptyChecks = waiting == 0 && started == lastStarted ? Math.min(emptyChecks + 1, IDLE_CHECKS) : 0;
        lastStarted = started;
        lastSubmitted = started + waiting;
        surge = overdue && blocked ? Math.min(Math.max(1, 2 * surge), waiting) : 0;
        if (surge > 0) {
            return surge;
        }
        return (overdue && awake < MAX_RUNNING_PER_CORE * cores) || (waiting > 0 && awake == 0) ? 1 : 0;
    }

    long startedAtLastCheck() {
        return lastStarted;
    }

    boolean isSurging() {
        return surge > 0;
    }

    long nanosToNextCheck() {
        return isSurging() ? SURGE_TICK_NANOS : TICK_NANOS;
    }

    /** Whether the pool has been idle for so long that the checks can stop until the next task arrives. */
    boolean isIdle() {
        return emptyChecks == IDLE_CHECKS;
    }
}
