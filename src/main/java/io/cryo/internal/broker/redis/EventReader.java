package io.cryo.internal.broker.redis;

import io.lettuce.core.pubsub.RedisPubSubAdapter;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiConsumer;

/**
 * Receives the messages of the pub/sub connection, and passes each event on once. It runs on one I/O thread.
 *
 * <p>While a node changes from narrow subscriptions to a wide one or back, both are in force, and Redis sends one copy
 * of an event for each, back to back. So an event with the same bytes as the last one is a duplicate, unless it comes
 * through a subscription that has brought those bytes already.
 */
final class EventReader extends RedisPubSubAdapter<byte[], byte[]> {
    private final RedisFormat format;
    private final BiConsumer<String, byte[]> events;
    /** The channels and globs through which the last event has come. */
    private final List<ByteBuffer> sourcesOfLast = new ArrayList<>();

    private String lastTopic = "";
    private byte[] lastEvent = {};

    /** Creates a reader that gives the consumer each topic and event. */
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

    /**
     * Reads a message of the channel {@link RedisFormat#COPIES}, which consists of the topic, a line feed and the
     * event.
     */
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
