package io.cryo.internal.broker.redis;

import io.cryo.internal.broker.BrokerErrors;
import io.cryo.internal.broker.ValueStore;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletionStage;

/**
 * Keeps the expiring values in Redis, through the operations of values.lua.
 *
 * @param maxLargeBytesPerSpace the limit on the total size of those values in one space that are larger than 1 KiB
 */
record RedisValues(CurrentConnection redis, long maxLargeBytesPerSpace) implements ValueStore {
    @Override
    public CompletionStage<Void> put(String space, String key, String value, Duration ttl) {
        return redis.call("put", List.of(space, key, value, Math.max(1, ttl.toMillis()), maxLargeBytesPerSpace))
                .thenAccept(refusal -> {
                    if (!refusal.isEmpty()) {
                        throw BrokerErrors.full(space);
                    }
                });
    }

    @Override
    public CompletionStage<Optional<String>> get(String space, String key) {
        return redis.call("get", List.of(space, key)).thenApply(RedisValues::valueIn);
    }

    @Override
    public CompletionStage<Optional<String>> take(String space, String key) {
        return redis.call("take", List.of(space, key)).thenApply(RedisValues::valueIn);
    }

    @Override
    public CompletionStage<Boolean> claim(String space, String key, String holder, Duration ttl) {
        // The script replies only to refuse: another holder has the key, or the space is full.
        return redis.call("claim", List.of(space, key, holder, ttl.toMillis())).thenApply(List::isEmpty);
    }

    private static Optional<String> valueIn(List<byte[]> reply) {
        return reply.stream().findFirst().map(RedisFormat::text);
    }
}
