package io.cryo.internal.client;

import io.cryo.internal.client.socket.SelectorLoop;
import io.cryo.internal.cryo.stream.StreamContext;
import io.cryo.internal.session.outbox.Backpressure;
import io.cryo.internal.session.outbox.DropPolicy;
import io.cryo.internal.session.outbox.Outbox;
import io.cryo.internal.session.outbox.TrafficMeters;
import io.cryo.internal.util.LimitedExecutor;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.MemoryBudget;
import io.cryo.internal.util.Meters;
import io.cryo.internal.util.SystemTimers;
import io.cryo.internal.util.Workers;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The daemon threads that all Java clients in a JVM share. They end ten seconds after the last client has closed, so
 * that they do not keep an undeployed application's classes in memory.
 */
final class ClientRuntime {
    private static final Log LOG = Log.of(ClientRuntime.class);
    private static final Duration TICK = Duration.ofMillis(100);
    private static final Duration LINGER = Duration.ofSeconds(10);

    // Each kind of application code has a limited share of the threads. Even if it blocks all of its share, the other
    // kinds and the clients' writes still have theirs.
    private static final int CALLBACK_THREADS = 64;
    private static final int COMPLETION_THREADS = 128;
    private static final int DIAL_THREADS = 32;
    private static final int THREADS = CALLBACK_THREADS + COMPLETION_THREADS + DIAL_THREADS + 16;

    private static final int MAX_OPEN_STREAMS = 16;
    private static final Duration STREAM_IDLE_TIMEOUT = Duration.ofMinutes(1);
    private static final TrafficMeters NO_METERS = TrafficMeters.of(Meters.NONE, DropPolicy.DROP_NEWEST);

    /** Guarded by the class. */
    private static @Nullable ClientRuntime current;

    /** For tasks that never block. */
    final Workers workers = new Workers(ClientRuntime::daemon, THREADS);

    final Executor callbacks = new LimitedExecutor(workers, CALLBACK_THREADS);
    /** Where the stages that the application holds are completed. */
    final Executor completions = new LimitedExecutor(workers, COMPLETION_THREADS);
    /** The threads that fetch tokens and resolve host names, both of which may block. */
    final Executor dials = new LimitedExecutor(workers, DIAL_THREADS);

    final SystemTimers timers = new SystemTimers(ClientRuntime::daemon);
    final SelectorLoop network = new SelectorLoop(ClientRuntime::daemon);

    /** Unlimited, because each client's send buffer and read window already bound its memory. */
    final MemoryBudget budget = new MemoryBudget(Long.MAX_VALUE);

    private final Set<LongConsumer> tickTasks = ConcurrentHashMap.newKeySet();

    // Guarded by the class.
    private int users;
    private long idleSince;

    private ClientRuntime() {}

    /**
     * Returns the shared runtime, starting it if necessary. It keeps running at least until {@link #release} is called.
     */
    static synchronized ClientRuntime acquire() {
        ClientRuntime runtime = current;
        if (runtime == null) {
            runtime = new ClientRuntime();
            runtime.timers.every(TICK, runtime::tick);
            current = runtime;
        }
        runtime.users++;
        return runtime;
    }

    private static Thread daemon(Runnable task) {
        Thread thread = new Thread(task);
        thread.setDaemon(true);
        return thread;
    }

    void startTicking(LongConsumer tickTask) {
        tickTasks.add(tickTask);
    }

    void release(LongConsumer tickTask) {
        tickTasks.remove(tickTask);
        synchronized (ClientRuntime.class) {
            users--;
            idleSince = timers.nanos();
        }
    }

    private void tick() {
        long now = timers.nanos();
        tickTasks.forEach(tickTask -> LOG.guard("A client's timer", () -> tickTask.accept(now)));
        if (shutDownIfUnused(this, now)) {
            workers.execute(() -> {
                network.close();
                timers.close();
                workers.close();
            });
        }
    }

    private static synchronized boolean shutDownIfUnused(ClientRuntime runtime, long now) {
        boolean unused = current == runtime && runtime.users == 0 && now - runtime.idleSince > LINGER.toNanos();
        if (unused) {
            current = null;
        }
        return unused;
    }

    StreamContext streamContext() {
        return new StreamContext(MAX_OPEN_STREAMS, STREAM_IDLE_TIMEOUT, timers, callbacks, completions);
    }

    /**
     * A client's outbox has no queue: a message that does not fit in the send buffer is dropped, and its sender is
     * told.
     */
    Outbox.Context outboxContext(ClientOptions options) {
        Backpressure limits =
                new Backpressure(options.sendBuffer(), options.sendBuffer(), 0, 0, DropPolicy.DROP_NEWEST);
        return new Outbox.Context(
                limits, options.sendTimeout(), options.sendTimeout(), timers, workers, budget, NO_METERS);
    }
}
