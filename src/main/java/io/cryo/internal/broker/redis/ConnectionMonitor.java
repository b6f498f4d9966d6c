package io.cryo.internal.broker.redis;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.cryo.internal.config.SettingException;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.OwnedThreads;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the broker connected. Its thread opens a {@link MasterConnection}, sends its heartbeats, and opens another one,
 * after a growing pause, when it fails.
 */
final class ConnectionMonitor implements AutoCloseable {
    private static final Log LOG = Log.of(ConnectionMonitor.class);
    private static final Duration STOP_TIMEOUT = Duration.ofSeconds(5);
    private static final long FIRST_PAUSE_MILLIS = 50;
    private static final long LONGEST_PAUSE_MILLIS = 1000;

    private final ConnectionContext context;
    private final RedisConnector connector;
    private final OwnedThreads threads;

    private volatile boolean closed;
    private volatile @Nullable Thread thread;
    /** The last warning, so that a lasting fault is logged only once. */
    private volatile String lastProblem = "";

    private volatile RedisProblem whyDisconnected = RedisProblem.UNREACHABLE;

    /** Creates a monitor, which closes the context's connector when it is closed itself. */
    ConnectionMonitor(ConnectionContext context, ThreadFactory factory) {
        this.context = context;
        connector = context.connector();
        threads = new OwnedThreads(factory, "cryo-redis-link");
    }

    /** Why Redis is not connected. It has a meaning only while there is no connection. */
    RedisProblem whyDisconnected() {
        return whyDisconnected;
    }

    /**
     * Tries to connect once on the caller's thread, and then starts the monitor's own. It throws only if a setting is
     * wrong. The callbacks run when a connection is ready and when it has been lost, one call at a time.
     */
    void start(Consumer<MasterConnection> onConnected, Runnable onLost) {
        MasterConnection first = connect(true);
        if (first != null) {
            onConnected.accept(first);
        }
        Thread monitor = threads.newThread(() -> reconnectUntilClosed(first, onConnected, onLost));
        thread = monitor;
        monitor.start();
        RedisConnector.forgetCallingThread();
    }

    private void reconnectUntilClosed(
            @Nullable MasterConnection first, Consumer<MasterConnection> onConnected, Runnable onLost) {
        MasterConnection connection = first;
        long pause = FIRST_PAUSE_MILLIS;
        try {
            while (connection != null || !closed) {
                if (connection != null) {
                    long heartbeats = superviseUntilBroken(connection, onLost);
                    pause = heartbeats > 1 ? FIRST_PAUSE_MILLIS : pause;
                }
                Thread.sleep(ThreadLocalRandom.current().nextLong(pause / 2, pause));
                pause = Math.min(pause * 2, LONGEST_PAUSE_MILLIS);
                connection = closed ? null : connect(false);
                if (connection != null) {
                    onConnected.accept(connection);
                }
            }
        } catch (InterruptedException stopping) {
            Thread.currentThread().interrupt();
        }
    }

    /** Sends heartbeats until the connection fails or the monitor is closed, and returns how many it sent. */
    private long superviseUntilBroken(MasterConnection connection, Runnable onLost) throws InterruptedException {
        CountDownLatch broken = new CountDownLatch(1);
        connection.broken.thenRun(broken::countDown);
        long heartbeats = 0;
        try (connection) {
            try {
                for (; !closed && !broken.await(context.heartbeatInterval().toMillis(), MILLISECONDS); heartbeats++) {
                    connection.heartbeat();
                }
                connection.broken.thenAccept(cause -> warnOnce("Lost Redis", cause));
            } finally {
                onLost.run();
            }
        }
        return heartbeats;
    }

    private @Nullable MasterConnection connect(boolean atStart) {
        try {
            MasterConnection connection = MasterConnection.open(context);
            LOG.info("Connected to Redis at " + connection.address());
            lastProblem = "";
            whyDisconnected = RedisProblem.UNREACHABLE;
            return connection;
        } catch (RuntimeException failure) {
            String cause = connector.describe(failure);
            boolean wrongSetting = RedisConnector.isWrongSetting(failure);
            if (atStart && wrongSetting) {
                throw new SettingException(
                        "Wrong setting cryo.broker: cannot use Redis at " + connector.address() + ": " + cause);
            }
            whyDisconnected =
                    RedisProblem.of(failure).orElse(wrongSetting ? RedisProblem.DENIED : RedisProblem.UNREACHABLE);
            warnOnce("Still trying to reach Redis", cause);
            return null;
        }
    }

    private void warnOnce(String what, String cause) {
        String problem = what + " at " + connector.address() + ": " + cause;
        if (!closed && !problem.equals(lastProblem)) {
            lastProblem = problem;
            LOG.warn(problem);
        }
    }

    @Override
    public void close() {
        if (closed) {
            return;
        }
        closed = true;
        Thread monitor = thread;
        if (monitor != null) {
            monitor.interrupt();
            // The thread closes its connection before it ends. Closing the connector earlier would make Lettuce warn
            // that the connection is closed twice.
            threads.awaitEnd(STOP_TIMEOUT);
        }
        connector.close();
        if (!threads.awaitEnd(Duration.ZERO)) {
            LOG.warn("A thread of the Redis client outlives the server");
        }
    }
}
