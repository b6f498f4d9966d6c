package io.cryo.internal.topic;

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

    private final TopicContext context;
    private final String space;

    KeyValueStore(TopicContext context, String space) {
        this.context = context;
        this.space = space;
    }

    /** Fails with {@code LIMIT} if the value is longer than 256 Ki characters, the space is full or too much is under way. */
    public CompletionStage<Void> put(String key, String value, Duration ttl) {
        if (value.length() > MAX_VALUE_LENGTH) {
            return CompletableFuture.failedFuture(
                    new TopicException(TopicException.Reason.LIMIT, "The value is too large to store"));
        }
        long bytes = OVERHEAD + (long) value.length() * Character.BYTES;
        if (!context.storeMemory.hasRoom(bytes, bytes)) {
            return CompletableFuture.failedFuture(
                    new TopicException(TopicException.Reason.LIMIT, "Too many values are being stored at once"));
        }
        context.storeMemory.add(bytes);
        return context.onWorker(context.broker
                .put(space, Digest.of(key), value, ttl)
                .whenComplete((stored, failure) -> context.storeMemory.add(-bytes)));
    }

    public CompletionStage<Optional<String>> get(String key) {
        return context.onWorker(context.broker.get(space, Digest.of(key)));
    }

    /** Reads and removes a value; of several callers on any nodes, one gets it. */
    public CompletionStage<Optional<String>> take(String key) {
        return context.onWorker(context.broker.take(space, Digest.of(key)));
    }

    /**
     * Takes or extends a lease, which one holder in the cluster has at a time, and says whether the holder has it now.
     * Count its time from before this call. A broker that loses its data also forgets its leases, so two holders can
     * then overlap until the first one's next claim.
     */
    public CompletionStage<Boolean> claim(String key, String holder, Duration ttl) {
        return context.onWorker(context.broker.claim(space, Digest.of(key), holder, ttl));
    }

    /** Gives a lease up early; harmless if another holder has it. */
    public CompletionStage<Void> release(String key, String holder) {
        return claim(key, holder, Duration.ZERO).thenRun(() -> {});
    }

    /** Blocks, and throws a failure. With the broker in memory it costs no change of thread. */
    Optional<String> getNow(String key) {
        return context.broker.get(space, Digest.of(key)).toCompletableFuture().join();
    }
}
