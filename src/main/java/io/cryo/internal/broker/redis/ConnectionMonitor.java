package io.cryo.internal.broker.redis;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.cryo.internal.config.SettingException;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.OwnedThreads;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** The thread that makes a link, checks its health, and makes another when it fails. */
final class ConnectionMonitor implements AutoCloseable {
    private static final Log LOG = Log.of(ConnectionMonitor.class);
    private static final Duration STOP_TIMEOUT = Duration.ofSeconds(5);
    private static final long FIRST_PAUSE_MILLIS = 50;
    private static final long LONGEST_PAUSE_MILLIS = 1000;

    /** Told of each link, one call at a time. */
    interface User {
        void linked(MasterConnection link);

        void unlinked();
    }

    private final ConnectionContext context;
    private final RedisConnector connector;
    private final OwnedThreads keeperThread;

    private volatile boolean closed;
    private volatile @Nullable Thread thread;
    /** What was logged last, so that a lasting fault is logged once. */
    private volatile String lastProblem = "";

    private volatile Obstacle whyUnlinked = Obstacle.UNREACHABLE;

    /** Takes over the context's connector. */
    ConnectionMonitor(ConnectionContext context, ThreadFactory threads) {
        this.context = context;
        connector = context.connector();
        keeperThread = new OwnedThreads(threads, "cryo-redis-link");
    }

    /** Why there is no link, while there is none. */
    Obstacle whyUnlinked() {
        return whyUnlinked;
    }

    /** Makes the first attempt on this thread. Only a wrong setting stops the start. */
    void start(User user) {
        MasterConnection first = connect(true);
        if (first != null) {
            user.linked(first);
        }
        Thread keeper = keeperThread.newThread(() -> keep(first, user));
        thread = keeper;
        keeper.start();
        RedisConnector.forgetCallingThread();
    }

    private void keep(@Nullable MasterConnection first, User user) {
        MasterConnection link = first;
        long pause = FIRST_PAUSE_MILLIS;
        try {
            while (link != null || !closed) {
                if (link != null) {
                    long beats = superviseUntilBroken(link, user);
                    pause = beats > 1 ? FIRST_PAUSE_MILLIS : pause;
                }
                Thread.sleep(ThreadLocalRandom.current().nextLong(pause / 2, pause));
                pause = Math.min(pause * 2, LONGEST_PAUSE_MILLIS);
                link = closed ? null : connect(false);
                if (link != null) {
                    user.linked(link);
                }
            }
        } catch (InterruptedException stopping) {
            Thread.currentThread().interrupt();
        }
    }

    /** Returns the number of heartbeats that the link lasted. */
    private long superviseUntilBroken(MasterConnection link, User user) throws InterruptedException {
        CountDownLatch broken = new CountDownLatch(1);
        link.broken.thenRun(broken::countDown);
        long beats = 0;
        try (link) {
            try {
                for (; !closed && !broken.await(context.beat().toMillis(), MILLISECONDS); beats++) {
                    link.heartbeat();
                }
                link.broken.thenAccept(cause -> complain("Lost Redis", cause));
            } finally {
                user.unlinked();
            }
        }
        return beats;
    }

    private @Nullable MasterConnection connect(boolean atStart) {
        try {
            MasterConnection link = MasterConnection.open(context);
            LOG.info("Connected to Redis at " + link.address());
            lastProblem = "";
            whyUnlinked = Obstacle.UNREACHABLE;
            return link;
        } catch (RuntimeException failure) {
            String cause = connector.describe(failure);
            boolean wrongSetting = RedisConnector.isWrongSetting(failure);
            if (atStart && wrongSetting) {
                throw new SettingException(
                        "Wrong setting cryo.broker: cannot use Redis at " + connector.address() + ": " + cause);
            }
            whyUnlinked = Obstacle.namedIn(cause).orElse(wrongSetting ? Obstacle.DENIED : Obstacle.UNREACHABLE);
            complain("Still trying to reach Redis", cause);
            return null;
        }
    }

    private void complain(String what, String cause) {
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
        Thread keeper = thread;
        if (keeper != null) {
            keeper.interrupt();
            // It closes its link first; the client would warn of closing that again.
            keeperThread.awaitEnd(STOP_TIMEOUT);
        }
        connector.close();
        if (!keeperThread.awaitEnd(Duration.ZERO)) {
            LOG.warn("A thread of the Redis client outlives the server");
        }
    }
}
