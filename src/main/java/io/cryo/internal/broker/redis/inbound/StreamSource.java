package io.cryo.internal.broker.redis.inbound;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.internal.broker.redis.RedisConnector;
import io.cryo.internal.transport.Payload;
import io.lettuce.core.Consumer;
import io.lettuce.core.RedisBusyException;
import io.lettuce.core.StreamMessage;
import io.lettuce.core.XAutoClaimArgs;
import io.lettuce.core.XGroupCreateArgs;
import io.lettuce.core.XReadArgs;
import io.lettuce.core.api.StatefulRedisConnection;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A Redis stream, consumed in AnyCable's consumer group. An entry stays pending until it is published, so the next
 * reader finds what this one leaves unfinished. The publisher never trims, so entries are deleted here.
 */
final class StreamSource implements BroadcastSource {
    private static final byte[] GROUP = "bx".getBytes(UTF_8);
    /**
     * Only one node reads at a time, so all nodes use one consumer name. That way no stale consumer is left behind in
     * the group.
     */
    private static final Consumer<byte[]> CONSUMER = Consumer.from(GROUP, "cryo".getBytes(UTF_8));

    private static final byte[] PAYLOAD = "payload".getBytes(UTF_8);
    private static final int MAX_BATCH = 64;
    private static final Duration BLOCK = Duration.ofMillis(250);

    private final StatefulRedisConnection<byte[], byte[]> connection;
    private final String name;
    private final byte[] key;
    private final boolean groupIsNew;

    StreamSource(RedisConnector connector, String name) {
        this.name = name;
        key = name.getBytes(UTF_8);
        connection = connector.connect(name);
        connection.setTimeout(connection.getTimeout().plus(BLOCK));
        try {
            groupIsNew = createGroup();
        } catch (RuntimeException failure) {
            connection.closeAsync();
            throw failure;
        }
    }

    /**
     * Creates the consumer group unless it exists, and says whether it did. The group starts at the first entry,
     * because entries may have been added while Redis had no group.
     */
    private boolean createGroup() {
        try {
            connection
                    .sync()
                    .xgroupCreate(XReadArgs.StreamOffset.from(key, "0"), GROUP, XGroupCreateArgs.Builder.mkstream());
            return true;
        } catch (RedisBusyException exists) {
            if (String.valueOf(exists.getMessage()).startsWith("BUSYGROUP")) {
                return false;
            }
            throw exists;
        }
    }

    /** If the group had to be created, Redis may have lost it together with unread entries, as in a restart. */
    @Override
    public boolean mayHaveMissedSome() {
        return groupIsNew;
    }

    /** Reads the pending entries first, whichever consumer had them, because they are older than any unread entry. */
    @Override
    @SuppressWarnings("unchecked") // Lettuce takes its stream offsets as generic varargs.
    public List<RedisBroadcast> read() {
        XAutoClaimArgs<byte[]> allPending =
                XAutoClaimArgs.Builder.xautoclaim(CONSUMER, Duration.ZERO, "0").count(MAX_BATCH);
        List<StreamMessage<byte[], byte[]>> entries =
                connection.sync().xautoclaim(key, allPending).getMessages();
        if (entries.isEmpty()) {
            entries = connection
                    .sync()
                    .xreadgroup(
                            CONSUMER,
                            XReadArgs.Builder.block(BLOCK).count(MAX_BATCH),
                            XReadArgs.StreamOffset.lastConsumed(key));
        }
        return entries.stream()
                .map(entry -> new RedisBroadcast(name, Payload.utf8(payloadOf(entry)), entry.getId()))
                .toList();
    }

    /**
     * The field {@code payload} of an entry. Without that field the result is empty, which the handler treats as
     * malformed.
     */
    private static byte[] payloadOf(StreamMessage<byte[], byte[]> entry) {
        return Optional.ofNullable(entry.getBody()).stream()
                .flatMap(fields -> fields.entrySet().stream())
                .filter(field -> Arrays.equals(field.getKey(), PAYLOAD))
                .map(Map.Entry::getValue)
                .findFirst()
                .orElse(new byte[0]);
    }

    @Override
    public void acknowledge(List<RedisBroadcast> broadcasts) {
        String[] ids = broadcasts.stream().map(RedisBroadcast::id).toArray(String[]::new);
        connection.sync().xack(key, GROUP, ids);
        connection.sync().xdel(key, ids);
    }

    @Override
    public void close() {
        connection.closeAsync();
    }
}
