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
 * The server's one thread pool. Tasks start in order and may block. No task is ever refused: after {@link #close()} a
 * task runs on the caller's thread, so that every pending future still completes.
 *
 * <p>Waking a thread costs more than most tasks do, so one worker runs them back to back. More workers join only when
 * the queue is long, or when a watcher thread finds that a task has waited for a millisecond. A task that blocks
 * therefore delays the next by two milliseconds at most.
 */
public final class Workers implements Executor, AutoCloseable {
    private static final Log LOG = Log.of(Workers.class);
    private static final Duration STOP_TIMEOUT = Duration.ofSeconds(5);
    private static final long KEEP_ALIVE_NANOS = TimeUnit.SECONDS.toNanos(30);
    /** Another worker is woken when more tasks than this are waiting for each awake worker, and a core is free. */
    private static final int BACKLOG = 32;
    /**
     * Null unless this thread is deferring its wake-ups. While it is, the value is the pool that needs a worker woken,
     * or any other object if none does yet.
     */
    private static final ThreadLocal<@Nullable Object> DEFERRED = new ThreadLocal<>();

    /** The submissions that this thread is postponing; null outside {@link #runThenSubmit}. */
    private static final ThreadLocal<@Nullable List<Runnable>> POSTPONED = new ThreadLocal<>();

    private final OwnedThreads threads;
    private final int maxThreads;
    private final int cores = Runtime.getRuntime().availableProcessors();
    private final AtomicBoolean refusalLogged = new AtomicBoolean();
    /**
     * The watcher starts with the first task and not earlier, because Liberty blocks a managed thread until its
     * application has started, and for good if the start fails.
     */
    private volatile @Nullable Thread watcher;

    // Guarded by this.
    private final Queue<Runnable> queue = new ArrayDeque<>();
    private final List<Worker> workers = new ArrayList<>();
    /** The worker that became idle last is woken first, so that the others can time out. */
    private final Deque<Worker> idle = new ArrayDeque<>();
    /** The number of workers that are neither idle nor blocked in a task. */
    private int awake;

    private long started;
    private boolean watching;
    private boolean closed;

    public Workers(ThreadFactory factory, int maxThreads) {
        this.threads = new OwnedThreads(factory, "cryo-worker");
        this.maxThreads = maxThreads;
    }

    /**
     * Makes the tasks that this thread submits wake no worker until {@link #flushWakeUps()}. A network thread uses
     * this to hand over all the messages that it has read at once. Otherwise a worker that shares its core would
     * interrupt it after every message.
     */
    public static void deferWakeUps() {
        DEFERRED.set(true);
    }

    public static void flushWakeUps() {
        Object held = DEFERRED.get();
        DEFERRED.set(null);
        if (held instanceof Workers pool) {
            pool.wakeIfNeeded();
        }
    }

    /**
     * Runs work that is brief and never blocks, and queues the tasks that it submits only when it has ended. A fan-out
     * uses this so that the writes start after a whole burst is in the outboxes, and each takes many messages.
     */
    public static void runThenSubmit(Runnable work) {
        List<Runnable> submissions = new ArrayList<>();
        POSTPONED.set(submissions);
        try {
            work.run();
        } finally {
            POSTPONED.set(null);
            submissions.forEach(Runnable::run);
        }
    }

    @Override
    public void execute(Runnable task) {
        List<Runnable> postponed = POSTPONED.get();
        if (postponed != null) {
            postponed.add(() -> execute(task));
            return;
        }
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
        } else if (needsWorker && DEFERRED.get() != null) {
            DEFERRED.set(this);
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

    /** Starts a thread, and returns false if the host refused to create one. Only the first refusal is logged. */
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
        Worker taken;
        synchronized (this) {
            taken = needsWorker() ? takeWorker() : null;
        }
        if (taken != null) {
            taken.wake();
        }
    }

    /**
     * Takes an idle or new worker and counts it as awake. The caller must wake it after releasing the lock. Returns
     * null if the pool is at its limit.
     */
    private synchronized @Nullable Worker takeWorker() {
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
        PoolSizer sizer = new PoolSizer(cores);
        while (true) {
            int toAdd;
            boolean resting;
            synchronized (this) {
                if (closed && queue.isEmpty()) {
                    return;
                }
                if (!sizer.isSurging()) {
                    discountBlocked(sizer.startedAtLastCheck());
                }
                toAdd = sizer.workersToAdd(started, queue.size(), awake);
                resting = sizer.isIdle();
                watching = !resting;
            }
            for (int i = 0; i < toAdd; i++) {
                Worker added = takeWorker();
                if (added == null || !added.wake()) {
                    break;
                }
            }
            park(resting ? Long.MAX_VALUE : sizer.nanosToNextCheck());
        }
    }

    private void discountBlocked(long startedBefore) {
        for (Worker worker : workers) {
            if (worker.taskNumber != 0 && worker.taskNumber <= startedBefore && !worker.isBlocked) {
                worker.isBlocked = true;
                awake--;
            }
        }
    }

    private static void park(long nanos) {
        // Clear the interruption, or the park would return at once. A container interrupts its threads when the
        // application stops, and the pool still has work to do then.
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
        /** The number of the task that it is running, counted from 1 over the whole pool, or 0 if it runs none. */
        private long taskNumber;

        private boolean isBlocked;
        private volatile boolean isIdle;

        /** Unparks or starts the worker's thread, and returns false if the host refused to create one. */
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
                    // Clear any interruption that was meant for the previous task.
                    Thread.interrupted();
                    LOG.guard("A worker task", task);
                }
            } while (awaitWakeUp());
        }

        /** Returns the next task. If there is none, it marks the worker as idle and returns null. */
        private @Nullable Runnable next() {
            synchronized (Workers.this) {
                Runnable task = queue.poll();
                awake += (isBlocked ? 1 : 0) - (task == null ? 1 : 0);
                isBlocked = false;
                taskNumber = task == null ? 0 : ++started;
                if (task == null) {
                    isIdle = true;
                    idle.push(this);
                }
                return task;
            }
        }

        private boolean awaitWakeUp() {
            long deadline = System.nanoTime() + KEEP_ALIVE_NANOS;
            while (isIdle) {
                long left = deadline - System.nanoTime();
                synchronized (Workers.this) {
                    // The last worker never times out, in case the host refuses to create threads by the time of the
                    // shutdown.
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
