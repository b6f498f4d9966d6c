package io.cryo.internal.broker.memory;

import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.History;
import io.cryo.internal.broker.RandomIds;
import io.cryo.topic.Position;
import java.util.ArrayDeque;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One topic's position, messages and idempotency keys. Guarded by the broker's lock. */
final class TopicLog {
    private static final int OVERHEAD = 400;
    private static final int KEY_OVERHEAD = 160;

    private record Keyed(Position position, long timeMillis) {}

    final String topic;
    /** Whether the topic is watched by name, so that its position must be kept. */
    boolean pinned;

    long usedAtNanos;
    /** The {@link #weight()} that {@link TopicLogs} last added to its total. */
    long counted;

    private final ArrayDeque<Envelope> messages = new ArrayDeque<>(0);
    private final Map<String, Keyed> keys = new LinkedHashMap<>();
    private Position newest = new Position(RandomIds.next(), 0);
    private long contentBytes;
    /** When the newest of the dropped messages was published. */
    private long droppedMillis;

    TopicLog(String topic) {
        this.topic = topic;
    }

    Position newest() {
        return newest;
    }

    Position advance() {
        newest = new Position(newest.epoch(), newest.offset() + 1);
        return newest;
    }

    void append(Envelope message, @Nullable String key) {
        messages.add(message);
        contentBytes += message.size();
        if (key != null) {
            keys.put(key, new Keyed(message.position(), message.timeMillis()));
            contentBytes += KEY_OVERHEAD;
        }
    }

    @Nullable
    Position positionOf(@Nullable String key) {
        Keyed known = keys.get(key);
        return known == null ? null : known.position();
    }

    /** The messages after the position that are no older than the time. */
    History after(Position position, long notBeforeMillis, long nowMillis) {
        long wanted = newest.offset() - (position.epoch().equals(newest.epoch()) ? position.offset() : 0);
        ArrayDeque<Envelope> found = new ArrayDeque<>();
        Iterator<Envelope> newestFirst = messages.descendingIterator();
        while (found.size() < wanted) {
            if (!newestFirst.hasNext()) {
                return new History(newest, List.copyOf(found), droppedMillis, nowMillis);
            }
            Envelope message = newestFirst.next();
            if (message.timeMillis() < notBeforeMillis) {
                break;
            }
            // The envelope is copied, so that the encodings which subscribers cache in it do not stay in the history.
            found.addFirst(message.with(message.content()));
        }
        return new History(newest, List.copyOf(found), 0, nowMillis);
    }

    /** Whether the message after that position is gone. */
    boolean hasLost(Position position) {
        return !position.epoch().equals(newest.epoch()) || position.offset() < newest.offset() - messages.size();
    }

    /** Starts a new epoch. The idempotency keys stay. */
    void endEpoch() {
        trim(0, Long.MIN_VALUE);
        newest = new Position(RandomIds.next(), 0);
        droppedMillis = 0;
    }

    void trim(int maxMessages, long oldestMillis) {
        while (!messages.isEmpty()
                && (messages.size() > maxMessages || messages.element().timeMillis() < oldestMillis)) {
            dropOldestMessage();
        }
        Iterator<Keyed> oldestFirst = keys.values().iterator();
        while (oldestFirst.hasNext() && oldestFirst.next().timeMillis() < oldestMillis) {
            oldestFirst.remove();
            contentBytes -= KEY_OVERHEAD;
        }
    }

    /** Forgets the oldest message or key. There must be one. */
    void dropOldest() {
        Map.Entry<String, Keyed> key =
                keys.isEmpty() ? null : keys.entrySet().iterator().next();
        if (key != null
                && (messages.isEmpty()
                        || key.getValue().position().offset()
                                < messages.element().position().offset())) {
            keys.remove(key.getKey());
            contentBytes -= KEY_OVERHEAD;
        } else {
            dropOldestMessage();
        }
    }

    private void dropOldestMessage() {
        Envelope oldest = messages.remove();
        contentBytes -= oldest.size();
        droppedMillis = oldest.timeMillis();
    }

    boolean isEmpty() {
        return contentBytes == 0;
    }

    /**
     * The bytes that forgetting this log would free. The position of a pinned topic cannot be forgotten, so it does not
     * count.
     */
    long weight() {
        return contentBytes + (pinned ? 0 : OVERHEAD + topic.length());
    }
}
