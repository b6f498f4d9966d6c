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
 * Expiring texts that all nodes share, in one space of the broker's {@link ValueStore}. A key may be any text, also one
 * from a client. Only its digest is stored, so it may even be a credential. Calls from one node take effect in order.
 * Safe from any thread; stages complete and fail as {@link TopicHub}'s do.
 */
public final class KeyValueStore {
    private static final int MAX_VALUE_LENGTH = 256 << 10;
    /** The bytes of heap that a pending {@link #put} takes beside its value. */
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

    /**
     * Stores a value for a time. It fails with {@code LIMIT} if the value is longer than 256 Ki characters, the space
     * is full, or too many bytes are on their way to the broker.
     */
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
        return hub.onWorker(
                values.put(space, Digest.of(key), value, ttl).whenComplete((stored, failure) -> memory.add(-bytes)));
    }

    public CompletionStage<Optional<String>> get(String key) {
        return hub.onWorker(values.get(space, Digest.of(key)));
    }

    /** Reads and removes a value; of several callers on any nodes, one gets it. */
    public CompletionStage<Optional<String>> take(String key) {
        return hub.onWorker(values.take(space, Digest.of(key)));
    }

    /**
     * Takes or extends a lease, which only one holder in the cluster has at a time, and says whether the holder has it
     * now. A time of zero gives the lease up. Measure the lease's time from before this call. A broker that loses its
     * data also forgets its leases, so two holders can then overlap until the first one's next claim.
     */
    public CompletionStage<Boolean> claim(String key, String holder, Duration ttl) {
        return hub.onWorker(values.claim(space, Digest.of(key), holder, ttl));
    }

    /**
     * Like {@link #get}, but it blocks and throws a failure. With the broker in memory it returns without a change of
     * thread.
     */
    Optional<String> getNow(String key) {
        return values.get(space, Digest.of(key)).toCompletableFuture().join();
    }
}
