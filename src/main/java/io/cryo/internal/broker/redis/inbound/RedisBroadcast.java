package io.cryo.internal.broker.redis.inbound;

import io.cryo.internal.transport.Payload;
import org.jspecify.annotations.Nullable;

/**
 * What another program has sent through Redis.
 *
 * @param channel the channel's name, or the stream's key
 * @param id of a stream's entry, which may be read again after a failure; null for pub/sub
 */
public record RedisBroadcast(
        String channel, Payload payload, @Nullable String id) {}
