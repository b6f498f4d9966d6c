package io.cryo.internal.broker.redis;

import io.lettuce.core.pubsub.RedisPubSubAdapter;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;

/**
 * Passes each published event on once. While a node changes from narrow subscriptions to a wide one or back, Redis
 * sends a copy for each, back to back. The same bytes are a new event only if they come through a subscription that has
 * brought them already. Runs on one I/O thread.
 */
final class EventReader extends RedisPubSubAdapter<byte[], byte[]> {
    private final RedisFormat format;
    private final BiConsumer<String, byte[]> events;
    /** The channels and globs through which the last event has come. */
    private final List<ByteBuffer> sourcesOfLast = new ArrayList<>();

    private String lastTopic = "";
    private byte[] lastEvent = {};

    /** The consumer is given the topic and the event. */
    EventReader(RedisFormat format, BiConsumer<String, byte[]> events) {
        this.format = format;
        this.events = events;
    }

    @Override
    public void message(byte[] channel, byte[] event) {
        format.topicOf(channel).ifPresent(topic -> {
            if (topic.equals(RedisFormat.COPIES)) {
                unpack(channel, event);
            } else {
                pass(channel, topic, event);
            }
        });
    }

    @Override
    public void message(byte[] glob, byte[] channel, byte[] event) {
        format.topicOf(channel)
                .filter(topic -> !topic.equals(RedisFormat.COPIES))
                .ifPresent(topic -> pass(glob, topic, event));
    }

    /** A copy is the topic, a line feed, and the event. */
    private void unpack(byte[] channel, byte[] copy) {
        int end = RedisFormat.endOfLine(copy);
        if (end > 0 && end < copy.length) {
            pass(channel, RedisFormat.text(Arrays.copyOf(copy, end)), Arrays.copyOfRange(copy, end + 1, copy.length));
        }
    }

    private void pass(byte[] subscription, String topic, byte[] event) {
        ByteBuffer source = ByteBuffer.wrap(subscription);
        if (sourcesOfLast.contains(source) || !topic.equals(lastTopic) || !Arrays.equals(event, lastEvent)) {
            sourcesOfLast.clear();
            lastTopic = topic;
            lastEvent = event;
            events.accept(topic, event);
        }
        sourcesOfLast.add(source);
    }
}
