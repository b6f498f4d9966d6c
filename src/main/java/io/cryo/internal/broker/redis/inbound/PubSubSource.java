package io.cryo.internal.broker.redis.inbound;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.internal.broker.redis.RedisConnector;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.transport.Payload;
import io.cryo.internal.util.MemoryBudget;
import io.cryo.internal.util.Timers;
import io.lettuce.core.RedisException;
import io.lettuce.core.pubsub.RedisPubSubAdapter;
import io.lettuce.core.pubsub.StatefulRedisPubSubConnection;
import io.lettuce.core.pubsub.api.sync.RedisPubSubCommands;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * A subscription to a channel or a pattern. Redis does not wait for a subscriber, so messages gather here, up to a
 * bound.
 */
final class PubSubSource implements BroadcastSource {
    private static final long MAX_BUFFERED_BYTES = 64L << 20;
    /** The heap that a buffered message takes beside its channel and payload. */
    private static final int OVERHEAD = 128;

    private static final int MAX_BATCH = 256;
    private static final long POLL_MILLIS = 100;
    private static final Duration PING_INTERVAL = Duration.ofSeconds(1);

    private final StatefulRedisPubSubConnection<byte[], byte[]> connection;
    private final MemoryBudget budget;
    private final Timers timers;
    private final BlockingQueue<RedisBroadcast> buffer = new LinkedBlockingQueue<>();
    private long pingedAt;

    // Guarded by this.
    private long bufferedBytes;
    /**
     * Whether new messages are discarded. Once one has not fitted, no later one may be taken, or it would arrive ahead
     * of the gap notice.
     */
    private boolean refusing;

    private PubSubSource(RedisConnector connector, ServerContext server, Predicate<String> wanted) {
        connection = connector.connectPubSub();
        budget = server.budget();
        timers = server.timers();
        pingedAt = timers.nanos();
        connection.addListener(new RedisPubSubAdapter<>() {
            @Override
            public void message(byte[] channel, byte[] payload) {
                String name = new String(channel, UTF_8);
                if (wanted.test(name)) {
                    add(new RedisBroadcast(name, Payload.utf8(payload), null));
                }
            }

            @Override
            public void message(byte[] pattern, byte[] channel, byte[] payload) {
                message(channel, payload);
            }
        });
    }

    static BroadcastSource ofChannel(RedisConnector connector, ServerContext server, String channel) {
        return new PubSubSource(connector, server, name -> true)
                .subscribed(redis -> redis.subscribe(channel.getBytes(UTF_8)));
    }

    /**
     * Subscribes to the channels that start with the prefix, which is plain text and no glob, and that pass the test.
     */
    static BroadcastSource ofPrefix(
            RedisConnector connector, ServerContext server, String prefix, Predicate<String> wanted) {
        String pattern = prefix.replaceAll("[\\\\*?\\[\\]]", "\\\\$0") + "*";
        return new PubSubSource(connector, server, wanted)
                .subscribed(redis -> redis.psubscribe(pattern.getBytes(UTF_8)));
    }

    private PubSubSource subscribed(Consumer<RedisPubSubCommands<byte[], byte[]>> subscribe) {
        try {
            subscribe.accept(connection.sync());
            return this;
        } catch (RuntimeException failure) {
            close();
            throw failure;
        }
    }

    private synchronized void add(RedisBroadcast broadcast) {
        long size = sizeOf(broadcast);
        refusing |= bufferedBytes > 0 && bufferedBytes + size > Math.min(MAX_BUFFERED_BYTES, budget.limit() / 4);
        if (!refusing) {
            account(size);
            buffer.add(broadcast);
        }
    }

    private static long sizeOf(RedisBroadcast broadcast) {
        return (long) OVERHEAD
                + broadcast.channel().length()
                + broadcast.payload().size();
    }

    private synchronized void account(long change) {
        bufferedBytes += change;
        budget.chargeAcknowledged(change);
    }

    private synchronized boolean hasOverflowed() {
        return refusing && buffer.isEmpty();
    }

    @Override
    public boolean mayHaveMissedSome() {
        return true;
    }

    @Override
    public List<RedisBroadcast> read() {
        RedisBroadcast first;
        try {
            first = buffer.poll(POLL_MILLIS, TimeUnit.MILLISECONDS);
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
            return List.of();
        }
        if (first == null) {
            checkConnection();
            return List.of();
        }
        List<RedisBroadcast> batch = new ArrayList<>(List.of(first));
        buffer.drainTo(batch, MAX_BATCH - 1);
        account(-batch.stream().mapToLong(PubSubSource::sizeOf).sum());
        return batch;
    }

    private void checkConnection() {
        if (hasOverflowed()) {
            throw new RedisException("broadcasts arrived faster than they could be published");
        }
        if (!connection.isOpen()) {
            throw new RedisException("the connection was closed");
        }
        if (timers.nanos() - pingedAt >= PING_INTERVAL.toNanos()) {
            connection.sync().ping();
            pingedAt = timers.nanos();
        }
    }

    @Override
    public void close() {
        synchronized (this) {
            refusing = true;
            account(-bufferedBytes);
        }
        connection.closeAsync();
    }
}
