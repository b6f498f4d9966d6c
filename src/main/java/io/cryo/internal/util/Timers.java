package io.cryo.internal.util;

import java.time.Duration;
import java.time.Instant;

/** The clock and the one timer thread. Tasks run on that thread, so they never block or run application code. */
public interface Timers {
    /** Monotonic nanoseconds, meaningful only as differences. */
    long nanos();

    Instant now();

    Cancellable after(Duration delay, Runnable task);

    /** Repeats a task, also after it has thrown. */
    Cancellable every(Duration period, Runnable task);

    /** A scheduled task. */
    @FunctionalInterface
    interface Cancellable {
        void cancel();
    }
}
