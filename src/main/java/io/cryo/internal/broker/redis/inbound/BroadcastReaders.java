package io.cryo.internal.broker.redis.inbound;

import io.cryo.internal.broker.RandomIds;
import io.cryo.internal.broker.redis.RedisConnector;
import io.cryo.internal.broker.redis.RedisSettings;
import io.cryo.internal.config.SettingException;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.OwnedThreads;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import java.util.function.Supplier;

/**
 * A node's readers of one Redis, each with a thread of its own. Not thread-safe: add the readers and call
 * {@link #start} while the node starts, and {@link #close} when it stops.
 */
public final class BroadcastReaders implements AutoCloseable {
    private static final Log LOG = Log.of(BroadcastReaders.class);

    private final ServerContext server;
    private final Leases leases;
    private final Duration timeout;
    private final RedisConnector connector;
    private final OwnedThreads threads;
    private final List<BroadcastReader> readers = new ArrayList<>();

    public BroadcastReaders(ServerContext server, RedisSettings redis, Leases leases) {
        this.server = server;
        this.leases = leases;
        timeout = redis.timeout();
        connector = new RedisConnector(redis, server.host());
        threads = new OwnedThreads(server.host().threads(), "cryo-broadcasts");
    }

    /** Reads one pub/sub channel, and returns a way to ask whether this node is the one that does. */
    public BooleanSupplier addChannel(String channel, BroadcastHandler handler) {
        return add("the channel " + channel, () -> PubSubSource.ofChannel(connector, server, channel), handler);
    }

    /**
     * Like {@link #addChannel}, for the channels that start with the prefix and pass the test. The test runs on an I/O
     * thread.
     */
    public BooleanSupplier addChannels(String prefix, Predicate<String> wanted, BroadcastHandler handler) {
        return add(
                "the channels " + prefix + "*",
                () -> PubSubSource.ofPrefix(connector, server, prefix, wanted),
                handler);
    }

    /** Like {@link #addChannel}, for a Redis stream. */
    public BooleanSupplier addStream(String key, BroadcastHandler handler) {
        return add("the stream " + key, () -> new StreamSource(connector, key), handler);
    }

    private BooleanSupplier add(String what, Supplier<BroadcastSource> sources, BroadcastHandler handler) {
        String holder = RandomIds.next() + RandomIds.next();
        Supplier<Optional<Lease>> lease =
                () -> Lease.acquire(time -> leases.claim(what, holder, time), server.timers());
        BroadcastReader reader = new BroadcastReader("broadcasts on " + what, connector, lease, sources, handler);
        readers.add(reader);
        return reader::isReading;
    }

    /**
     * Waits for each reader's first attempt, so that a node's first clients get no gap notice for its own start.
     *
     * @throws SettingException if Redis refuses the login or a command
     */
    public void start() {
        readers.forEach(reader -> threads.newThread(reader).start());
        try {
            for (BroadcastReader reader : readers) {
                reader.firstAttempt.get(timeout.multipliedBy(2).toMillis(), TimeUnit.MILLISECONDS);
            }
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
        } catch (ExecutionException failed) {
            throw (SettingException) Objects.requireNonNull(failed.getCause());
        } catch (TimeoutException slow) {
            LOG.warn("Starting before broadcasts can be read from Redis at " + connector.address());
        }
    }

    /** Lets each reader finish what it is publishing and hand its lease back. */
    @Override
    public void close() {
        readers.forEach(BroadcastReader::stop);
        boolean ended = threads.awaitEnd(timeout);
        connector.close();
        if (!ended && !threads.awaitEnd(timeout)) {
            LOG.warn("A reader of Redis broadcasts outlives the server");
        }
    }
}
