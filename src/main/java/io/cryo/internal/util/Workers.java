package io.cryo.internal.util;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The server's one thread pool. Tasks start in order and may block. It never refuses: after {@link #close()} a task
 * runs on the caller's thread, so that every stage still completes.
 *
 * <p>Waking a thread costs more than most tasks do, so one worker runs them back to back, and others join only when
 * the queue is long or a watcher finds that its head has waited. So a blocked task delays the next by two ticks at most.
 */
public final class Workers implements Executor, AutoCloseable {
    private static final Log LOG = Log.of(Workers.class);
    private static final Duration STOP_TIMEOUT = Duration.ofSeconds(5);
    private static final long KEEP_ALIVE_NANOS = TimeUnit.SECONDS.toNanos(30);
    /** Waiting tasks for each awake worker, beyond which another core is put to work. */
    private static final int BACKLOG = 32;
    /** Null outside a hold; within one, the pool that is owed a wake-up, or any other object. */
    private static final ThreadLocal<@Nullable Object> HOLD = new ThreadLocal<>();

    private final OwnedThreads threads;
    private final int maxThreads;
    private final int cores = Runtime.getRuntime().availableProcessors();
    private final AtomicBoolean refusalLogged = new AtomicBoolean();
    /** Started with the first task: Liberty holds a thread back until its application has started, or for good. */
    private volatile @Nullable Thread watcher;

    // Guarded by this.
    private final Queue<Runnable> queue = new ArrayDeque<>();
    private final List<Worker> workers = new ArrayList<>();
    /** The latest first, so that the others may time out. */
    private final Deque<Worker> idle = new ArrayDeque<>();
    /** Workers that are neither idle nor stuck in a task. */
    private int awake;

    private long started;
    private boolean watching;
    private boolean closed;

    public Workers(ThreadFactory factory, int maxThreads) {
        this.threads = new OwnedThreads(factory, "cryo-worker");
        this.maxThreads = maxThreads;
    }

    /**
     * Until {@link #releaseWakeUps()}, this thread's tasks wake no worker. For a reader to hand over all that has
     * arrived in one go, where a worker that shares its core would otherwise interrupt it after every message.
     */
    public static void holdWakeUps() {
        HOLD.set(true);
    }

    public static void releaseWakeUps() {
        Object held = HOLD.get();
        HOLD.set(null);
        if (held instanceof Workers owed) {
            owed.wakeIfNeeded();
        }
    }

    @Override
    public void execute(Runnable task) {
        boolean refused;
        boolean needsWorker;
        boolean needsWatcher;
        synchronized (this) {
            refused = closed;
            if (!refused) {
                queue.add(task);
            }
            needsWorker = needsWorker();
            needsWatcher = !watching && !refused;
            watching = true;
        }
        if (refused) {
            LOG.guard("A worker task", task);
        } else if (needsWorker && HOLD.get() != null) {
            HOLD.set(this);
        } else if (needsWorker) {
            wakeIfNeeded();
        }
        if (needsWatcher) {
            wakeWatcher();
        }
    }

    private void wakeWatcher() {
        if (watcher != null) {
            LockSupport.unpark(watcher);
        } else if (!startThread(this::watch, created -> watcher = created)) {
            synchronized (this) {
                watching = false;
                watcher = null;
            }
        }
    }

    /** Says whether the host had a thread to give. The first refusal is logged. */
    private boolean startThread(Runnable body, Consumer<Thread> beforeStart) {
        try {
            Thread created = threads.newThread(body);
            beforeStart.accept(created);
            created.start();
            return true;
        } catch (RuntimeException | OutOfMemoryError refused) {
            if (!refusalLogged.getAndSet(true)) {
                LOG.warn("Could not start a thread, so tasks wait for the running ones", refused);
            }
            return false;
        }
    }

    private boolean needsWorker() {
        return awake < cores && queue.size() > awake * BACKLOG;
    }

    private void wakeIfNeeded() {
        Worker recruit;
        synchronized (this) {
            recruit = needsWorker() ? recruit() : null;
        }
        if (recruit != null) {
            recruit.wake();
        }
    }

    /** A worker that counts as awake, and that the caller must wake once it has released the lock. */
    private synchronized @Nullable Worker recruit() {
        Worker worker = idle.poll();
        if (worker == null) {
            if (workers.size() == maxThreads) {
                return null;
            }
            worker = new Worker();
            workers.add(worker);
        }
        worker.isIdle = false;
        awake++;
        return worker;
    }

    private void watch() {
        PoolSizer watch = new PoolSizer(cores);
        while (true) {
            int helpers;
            boolean resting;
            synchronized (this) {
                if (closed && queue.isEmpty()) {
                    return;
                }
                if (!watch.isHurried()) {
                    discountStuck(watch.startedAtLastLook());
                }
                helpers = watch.helpersNeeded(started, queue.size(), awake);
                resting = watch.isQuiet();
                watching = !resting;
            }
            for (int i = 0; i < helpers; i++) {
                Worker helper = recruit();
                if (helper == null || !helper.wake()) {
                    break;
                }
            }
            park(resting ? Long.MAX_VALUE : watch.nanosToNextLook());
        }
    }

    private void discountStuck(long startedBefore) {
        for (Worker worker : workers) {
            if (worker.taskNumber != 0 && worker.taskNumber <= startedBefore && !worker.isStuck) {
                worker.isStuck = true;
                awake--;
            }
        }
    }

    private static void park(long nanos) {
        // A container interrupts its threads when the application stops, and there is still work to do then.
        Thread.interrupted();
        LockSupport.parkNanos(nanos);
    }

    /** Lets running and waiting tasks finish, and interrupts those that take too long. */
    @Override
    public void close() {
        synchronized (this) {
            closed = true;
        }
        runningThreads().forEach(LockSupport::unpark);
        LockSupport.unpark(watcher);
        if (!threads.awaitEnd(STOP_TIMEOUT)) {
            synchronized (this) {
                queue.clear();
            }
            runningThreads().forEach(Thread::interrupt);
            if (!threads.awaitEnd(STOP_TIMEOUT)) {
                LOG.warn("A callback ignores its interruption, so its thread outlives the server");
            }
        }
    }

    private synchronized List<Thread> runningThreads() {
        List<Thread> running = new ArrayList<>();
        for (Worker worker : workers) {
            Thread thread = worker.thread;
            if (thread != null && !thread.equals(Thread.currentThread())) {
                running.add(thread);
            }
        }
        return running;
    }

    private final class Worker implements Runnable {
        private volatile @Nullable Thread thread;

        // Guarded by the pool.
        /** Which task it is running, counted from 1 over the whole pool; 0 for none. */
        private long taskNumber;

        private boolean isStuck;
        private volatile boolean isIdle;

        /** Says whether there was a thread to be had. */
        boolean wake() {
            Thread existing = thread;
            if (existing != null) {
                LockSupport.unpark(existing);
                return true;
            }
            if (startThread(this, created -> thread = created)) {
                return true;
            }
            synchronized (Workers.this) {
                workers.remove(this);
                awake--;
            }
            return false;
        }

        @Override
        public void run() {
            do {
                for (Runnable task = next(); task != null; task = next()) {
                    // An interruption was meant for the task before.
                    Thread.interrupted();
                    LOG.guard("A worker task", task);
                }
            } while (awaitRecruitment());
        }

        /** The next task, or null, after which the worker is idle. */
        private @Nullable Runnable next() {
            synchronized (Workers.this) {
                Runnable task = queue.poll();
                awake += (isStuck ? 1 : 0) - (task == null ? 1 : 0);
                isStuck = false;
                taskNumber = task == null ? 0 : ++started;
                if (task == null) {
                    isIdle = true;
                    idle.push(this);
                }
                return task;
            }
        }

        private boolean awaitRecruitment() {
            long deadline = System.nanoTime() + KEEP_ALIVE_NANOS;
            while (isIdle) {
                long left = deadline - System.nanoTime();
                synchronized (Workers.this) {
                    // The last one stays, in case the host has no more threads to give by the time of the shutdown.
                    if (isIdle && (closed || (left <= 0 && workers.size() > 1))) {
                        idle.removeLastOccurrence(this);
                        workers.remove(this);
                        return false;
                    }
                }
                park(left > 0 ? left : KEEP_ALIVE_NANOS);
            }
            return true;
        }
    }
}
