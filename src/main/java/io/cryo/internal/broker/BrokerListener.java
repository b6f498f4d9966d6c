package io.cryo.internal.broker;

import io.cryo.topic.Position;
import java.util.Map;

/**
 * Receives a broker's events and the changes in its state. The broker makes one call at a time, possibly while it holds
 * a lock, so a method must only queue the work for another thread.
 */
public interface BrokerListener {
    /**
     * An event of a watched topic. It comes once, however many selectors match, and in the same order on every node.
     */
    void received(Envelope envelope);

    /** The broker has become unavailable. */
    void interrupted();

    /** The broker is available and has every watch again, but events may have been missed and epochs may have ended. */
    void restored();

    /** The epochs of the application's topics have ended, between the events before this call and those after it. */
    default void epochsEnded() {}

    /**
     * Reports the positions that the store had a moment ago for some of the topics that are watched by name, with
     * {@link Envelope#NO_POSITION} for a topic that had none. A store that can go back in time must report each topic every
     * few seconds, so that the node notices a loss on a topic that has no further messages.
     */
    default void observed(Map<String, Position> positions) {}
}
