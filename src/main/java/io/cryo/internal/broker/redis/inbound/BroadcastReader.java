package io.cryo.internal.broker.redis.inbound;

import io.cryo.internal.broker.redis.RedisConnector;
import io.cryo.internal.config.SettingException;
import io.cryo.internal.util.Log;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/**
 * The loop of one reader's thread: wait for the lease, connect, and pass on what arrives until either is lost. Only the
 * lease's holder reads, so a broadcast is published once in the cluster, and in order.
 */
final class BroadcastReader implements Runnable {
    private static final Log LOG = Log.of(BroadcastReader.class);
    private static final Duration PAUSE = Duration.ofMillis(500);

    private final String name;
    private final RedisConnector connector;
    private final Supplier<Optional<Lease>> leases;
    private final Supplier<BroadcastSource> sources;
    private final BroadcastHandler handler;
    private final CountDownLatch stopped = new CountDownLatch(1);

    /** Completes when this node reads, has found that another does, or has failed for the first time. */
    final CompletableFuture<Void> firstAttempt = new CompletableFuture<>();

    private volatile boolean reading;
    /** What was last logged, so that an outage takes one line. Used by the reader's thread alone. */
    private String lastProblem = "";

    BroadcastReader(
            String name,
            RedisConnector connector,
            Supplier<Optional<Lease>> leases,
            Supplier<BroadcastSource> sources,
            BroadcastHandler handler) {
        this.name = name;
        this.connector = connector;
        this.leases = leases;
        this.sources = sources;
        this.handler = handler;
    }

    boolean isReading() {
        return reading;
    }

    void stop() {
        stopped.countDown();
    }

    @Override
    public void run() {
        try {
            do {
                attempt();
            } while (!stopped.await(PAUSE.toMillis(), TimeUnit.MILLISECONDS));
        } catch (InterruptedException interrupted) {
            LOG.warn("The thread that reads " + name + " was interrupted, so this node no longer reads them");
        } finally {
            RedisConnector.forgetCallingThread();
        }
    }

    private void attempt() {
        try {
            leases.get().ifPresent(this::readWhileHeld);
        } catch (RuntimeException failure) {
            String problem = "Cannot read " + name + " from Redis at " + connector.address() + ": "
                    + connector.describe(failure);
            boolean stopsTheStart = RedisConnector.isWrongSetting(failure)
                    && firstAttempt.completeExceptionally(new SettingException(problem));
            if (!stopsTheStart && !problem.equals(lastProblem) && stopped.getCount() > 0) {
                LOG.warn(problem + "; trying again");
            }
            lastProblem = problem;
        }
        firstAttempt.complete(null);
    }

    private void readWhileHeld(Lease lease) {
        try (lease;
                BroadcastSource source = sources.get()) {
            // The gap is reported only now that the source is open. An earlier notice would not cover what was lost
            // between it and the opening.
            if (source.mayHaveMissedSome()) {
                handler.missedSome();
            }
            LOG.info("This node now reads " + name + " from Redis at " + connector.address());
            lastProblem = "";
            reading = true;
            firstAttempt.complete(null);
            while (stopped.getCount() > 0 && !Thread.currentThread().isInterrupted()) {
                List<RedisBroadcast> broadcasts = source.read();
                // The lease is checked after the read. If it is still held, no other node can have read these
                // broadcasts.
                if (!lease.isHeld()) {
                    LOG.warn("This node has lost its turn to read " + name
                            + ", as the broker did not extend it in time");
                    return;
                }
                if (!broadcasts.isEmpty()) {
                    handler.publish(broadcasts);
                    source.acknowledge(broadcasts);
                }
            }
        } finally {
            reading = false;
        }
    }
}
