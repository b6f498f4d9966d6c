package io.cryo.internal.broker;

import io.cryo.topic.Position;
import java.util.concurrent.CompletionStage;

/**
 * The part of a {@link Broker} that keeps each topic's position and recent messages, within the {@link Retention}.
 * {@link PubSub#publish} is what adds to it.
 *
 * <p>A position is an epoch and an offset, and offsets count from 1 within an epoch. A topic may keep its epoch only
 * while its offsets are certain to mean what they meant before, so a store that may have lost messages must start a new
 * epoch. That is how subscribers learn of the loss.
 */
public interface HistoryStore {
    /** The newest position. It stays valid while the topic is watched by name, and for a while after any use. */
    CompletionStage<Position> position(String topic);

    /** The retained messages after the position; all of them if the position is of another epoch. */
    CompletionStage<History> after(String topic, Position position);

    /**
     * Like {@link #after}, for a caller that has no use for an incomplete answer. If one of the messages is gone, the
     * store may return none of them.
     */
    CompletionStage<History> allOrNoneAfter(String topic, Position position);

    /** The retained messages that were published at that Unix time or later. */
    CompletionStage<History> since(String topic, long millis);

    /**
     * Ends a topic's epoch, unless the topic has another one by now. A node calls this when it has seen the topic's
     * offsets go back, so a store that cannot go back in time need not implement it.
     */
    default void endEpoch(String topic, String epoch) {}

    /** Ends the epochs of all topics but the server's own. Every node gets {@link BrokerListener#epochsEnded()}. */
    CompletionStage<Void> endEpochs();
}
