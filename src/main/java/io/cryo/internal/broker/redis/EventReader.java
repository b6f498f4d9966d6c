package io.cryo.internal.broker.redis;

import io.lettuce.core.pubsub.RedisPubSubAdapter;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Set;
import java.util.function.BiConsumer;

/**
 * Passes each published event on once. Redis sends a copy for the channel and then one for each matching glob, back to
 * back; the same bytes are a new event only if they come by a way that they have come already. Runs on one I/O thread.
 */
final class EventReader extends RedisPubSubAdapter<byte[], byte[]> {
    private static final byte[] NONE = {};

    private final BiConsumer<byte[], byte[]> events;
    private final Set<ByteBuffer> globsOfLast = new HashSet<>();
    private byte[] lastChannel = NONE;
    private byte[] lastEvent = NONE;

    /** The consumer is given the channel and the event. */
    EventReader(BiConsumer<byte[], byte[]> events) {
        this.events = events;
    }

    @Override
    public void message(byte[] channel, byte[] event) {
        globsOfLast.clear();
        lastChannel = channel;
        lastEvent = event;
        events.accept(channel, event);
    }

    @Override
    public void message(byte[] glob, byte[] channel, byte[] event) {
        ByteBuffer way = ByteBuffer.wrap(glob);
        if (globsOfLast.contains(way) || !Arrays.equals(channel, lastChannel) || !Arrays.equals(event, lastEvent)) {
            message(channel, event);
        }
        globsOfLast.add(way);
    }

    @Override
    public void psubscribed(byte[] glob, long count) {
        // A new way would make a repeated event look like a copy.
        lastChannel = NONE;
    }
}
