package io.cryo.internal.broker;

import io.cryo.topic.Position;
import java.util.List;

/**
 * A read of a topic's history, as of one moment.
 *
 * @param newest the topic's position
 * @param messages in order and without a hole, ending at {@code newest}
 */
public record History(Position newest, List<Envelope> messages) {
    /** The position just before the first message. */
    public Position start() {
        return new Position(newest.epoch(), newest.offset() - messages.size());
    }

    /** Whether nothing that came after the position is missing here. */
    public boolean covers(Position after) {
        return after.epoch().equals(newest.epoch())
                && after.offset() >= start().offset()
                && after.offset() <= newest.offset();
    }
}
