package io.cryo.internal.cluster;

import io.cryo.internal.broker.Digest;
import io.cryo.internal.broker.ValueStore;
import io.cryo.internal.topic.MemoryShare;
import io.cryo.internal.topic.TopicHub;
import io.cryo.topic.TopicException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;

/**
 * Expiring texts that all nodes share. A key is any text, a client's too; only its digest is stored, so it may be a
 * credential. Calls from one node take effect in order. Safe from any thread; stages are as {@link TopicHub}'s.
 */
public final class KeyValueStore {
    private static final int MAX_VALUE_LENGTH = 256 << 10;
    /** The heap that a call under way takes beside its value. */
    private static final int OVERHEAD = 512;

    private final ValueStore values;
    private final String space;
    private final MemoryShare memory;
    private final TopicHub hub;

    KeyValueStore(ValueStore values, String space, MemoryShare memory, TopicHub hub) {
        this.values = values;
        this.space = space;
        this.memory = memory;
        this.hub = hub;
    }

    /** Fails with {@code LIMIT} if the value is longer than 256 Ki characters, the space is full or too much is under way. */
    public CompletionStage<Void> put(String key, String value, Duration ttl) {
        if (value.length() > MAX_VALUE_LENGTH) {
            return CompletableFuture.failedFuture(
                    new TopicException(TopicException.Reason.LIMIT, "The value is too large to store"));
        }
        long bytes = OVERHEAD + (long) value.length() * Character.BYTES;
        if (!memory.hasRoom(bytes, bytes)) {
            return CompletableFuture.failedFuture(
                    new TopicException(TopicException.Reason.LIMIT, "Too many values are being stored at once"));
        }
        memory.add(bytes);
        return hub.onWorker(values
                .put(space, Digest.of(key), value, ttl)
                .whenComplete((stored, failure) -> memory.add(-bytes)));
    }

    public CompletionStage<Optional<String>> get(String key) {
        return hub.onWorker(values.get(space, Digest.of(key)));
    }

    /** Reads and removes a value; of several callers on any nodes, one gets it. */
    public CompletionStage<Optional<String>> take(String key) {
        return hub.onWorker(values.take(space, Digest.of(key)));
    }

    /**
     * Takes or extends a lease, which one holder in the cluster has at a time, and says whether the holder has it now.
     * Count its time from before this call. A broker that loses its data also forgets its leases, so two holders can
     * then overlap until the first one's next claim.
     */
    public CompletionStage<Boolean> claim(String key, String holder, Duration ttl) {
        return hub.onWorker(values.claim(space, Digest.of(key), holder, ttl));
    }

    /** Blocks, and throws a failure. With the broker in memory it costs no change of thread. */
    Optional<String> getNow(String key) {
        return values.get(space, Digest.of(key)).toCompletableFuture().join();
    }
}
