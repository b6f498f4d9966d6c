package io.cryo.internal.util;

import java.util.concurrent.TimeUnit;

/**
 * Decides from look to look at a pool's queue how many more workers it needs. While tasks flow, waiting ones get a
 * helper a tick. When the flow has stopped, the workers are blocked: helpers then double at a quicker pace, for as long
 * as they get stuck too.
 */
final class PoolSizer {
    static final long TICK_NANOS = TimeUnit.MILLISECONDS.toNanos(1);

    private static final long HURRIED_NANOS = TICK_NANOS / 10;
    /** A worker that starts no more tasks than this between two looks is taken to be blocked. */
    private static final int FEW_TASKS = 3;
    /** Beyond this, helpers would only share the processor with workers that are not blocked. */
    private static final int MAX_FLOWING_PER_CORE = 4;

    private static final int QUIET_LOOKS = 20;

    private final int cores;

    private long lastStarted;
    private long lastSubmitted;
    /** The helpers last called for blocked workers; 0 while tasks flow. */
    private int surge;

    private int emptyLooks;

    PoolSizer(int cores) {
        this.cores = cores;
    }

    /**
     * Takes one look.
     *
     * @param started tasks started so far
     * @param awake workers not known to be stuck
     */
    int helpersNeeded(long started, int waiting, int awake) {
        boolean overdue = started < lastSubmitted;
        boolean blocked = started - lastStarted <= (long) FEW_TASKS * (surge > 0 ? surge : Math.max(1, awake));
        emptyLooks = waiting == 0 && started == lastStarted ? Math.min(emptyLooks + 1, QUIET_LOOKS) : 0;
        lastStarted = started;
        lastSubmitted = started + waiting;
        surge = overdue && blocked ? Math.min(Math.max(1, 2 * surge), waiting) : 0;
        if (surge > 0) {
            return surge;
        }
        return (overdue && awake < MAX_FLOWING_PER_CORE * cores) || (waiting > 0 && awake == 0) ? 1 : 0;
    }

    long startedAtLastLook() {
        return lastStarted;
    }

    boolean isHurried() {
        return surge > 0;
    }

    long nanosToNextLook() {
        return isHurried() ? HURRIED_NANOS : TICK_NANOS;
    }

    /** Whether looking can stop until the next task. */
    boolean isQuiet() {
        return emptyLooks == QUIET_LOOKS;
    }
}
