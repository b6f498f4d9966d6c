package io.cryo.internal.util;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;

/** The system clock and a real timer thread. Tasks that are scheduled after {@link #close()} never run. */
public final class SystemTimers implements Timers, AutoCloseable {
    private static final Log LOG = Log.of(SystemTimers.class);

    private final OwnedThreads threads;
    private final ScheduledThreadPoolExecutor scheduler;

    public SystemTimers(ThreadFactory factory) {
        threads = new OwnedThreads(factory, "cryo-timer");
        scheduler = new ScheduledThreadPoolExecutor(1, threads, new ThreadPoolExecutor.DiscardPolicy());
        scheduler.setRemoveOnCancelPolicy(true);
    }

    @Override
    public long nanos() {
        return System.nanoTime();
    }

    @Override
    public Instant now() {
        return Instant.now();
    }

    @Override
    public Cancellable after(Duration delay, Runnable task) {
        return cancelling(scheduler.schedule(guarded(task), delay.toNanos(), NANOSECONDS));
    }

    @Override
    public Cancellable every(Duration period, Runnable task) {
        return cancelling(
                scheduler.scheduleWithFixedDelay(guarded(task), period.toNanos(), period.toNanos(), NANOSECONDS));
    }

    private static Runnable guarded(Runnable task) {
        return () -> LOG.guard("A timer task", task);
    }

    private static Cancellable cancelling(Future<?> future) {
        return () -> future.cancel(false);
    }

    @Override
    public void close() {
        scheduler.shutdownNow();
        threads.awaitEnd(Duration.ofSeconds(1));
    }
}
