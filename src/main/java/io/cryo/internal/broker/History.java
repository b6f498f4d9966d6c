package io.cryo.internal.broker;

import io.cryo.topic.Position;
import java.util.List;

/**
 * The result of reading a topic's history, as of one moment.
 *
 * @param newest the topic's position
 * @param messages in order and without a hole, ending at {@code newest}
 * @param lostUntilMillis 0 if every message that was asked for is here. Otherwise a Unix time, such that all the
 *     missing messages were published at that time or earlier
 * @param timeMillis when the position was read, by the broker's clock
 */
public record History(Position newest, List<Envelope> messages, long lostUntilMillis, long timeMillis) {
    /** A history that consists only of the position, for a caller that wants no messages. */
    public static History at(Position newest) {
        return new History(newest, List.of(), 0, 0);
    }

    /** The position just before the first message. */
    public Position start() {
        return new Position(newest.epoch(), newest.offset() - messages.size());
    }

    /** Whether every message that came after the position is here. */
    public boolean covers(Position after) {
        return after.epoch().equals(newest.epoch())
                && after.offset() >= start().offset()
                && after.offset() <= newest.offset();
    }
}
