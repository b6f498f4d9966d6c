package io.cryo.internal.runtime;

import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedTransferQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/**
 * The server's one thread pool. Tasks start in order and may block. It never refuses: after {@link #close()} a task
 * runs on the caller's thread, so that every stage still completes.
 */
public final class Workers implements Executor, AutoCloseable {
    private static final Log LOG = Log.of(Workers.class);
    private static final Duration STOP_TIMEOUT = Duration.ofSeconds(5);

    private final OwnedThreads threads;
    private final ThreadPoolExecutor pool;

    public Workers(ThreadFactory factory, int maxThreads) {
        threads = new OwnedThreads(factory, "cryo-worker");
        GrowFirstQueue queue = new GrowFirstQueue();
        pool = new ThreadPoolExecutor(1, maxThreads, 30, TimeUnit.SECONDS, queue, threads, (task, full) -> {
            queue.put(task);
            if (full.isShutdown() && queue.remove(task)) {
                task.run();
            }
        });
    }

    @Override
    public void execute(Runnable task) {
        pool.execute(() -> LOG.guard("A worker task", task));
    }

    /** Lets running and waiting tasks finish, and interrupts those that take too long. */
    @Override
    public void close() {
        pool.shutdown();
        if (!threads.awaitEnd(STOP_TIMEOUT)) {
            pool.shutdownNow();
            if (!threads.awaitEnd(STOP_TIMEOUT)) {
                LOG.warn("A callback ignores its interruption, so its thread outlives the server");
            }
        }
    }

    /** Takes a task only for an idle thread, which makes the pool grow before it queues. */
    @SuppressWarnings("serial")
    private static final class GrowFirstQueue extends LinkedTransferQueue<Runnable> {
        @Override
        public boolean offer(Runnable task) {
            return tryTransfer(task);
        }
    }
}
