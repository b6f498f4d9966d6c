package io.cryo.internal.broker;

import java.util.concurrent.CompletionStage;

/**
 * The part of a {@link Broker} that carries events between nodes. Each event of a watched topic reaches the
 * {@link BrokerListener} once, and all nodes receive events in one order, also across topics. If events may have been
 * missed, the broker must say so through {@link BrokerListener#restored()}.
 */
public interface PubSub {
    /**
     * Asks for the events of these topics, until {@link #unwatch} and also across outages. Once any later call to the
     * broker has succeeded, the watch is live or was refused. Watches of one selector are counted.
     */
    void watch(TopicSelector selector);

    /** Undoes one {@link #watch}. */
    void unwatch(TopicSelector selector);

    /** Succeeds once a watched selector's events arrive. If the broker had refused the watch, this asks again. */
    CompletionStage<Void> awaitWatch(TopicSelector selector);

    /**
     * Sends a message to the nodes that watch its topic. For a stored message, checking its idempotency key, giving it
     * a position, adding it to the {@link HistoryStore} and sending it must be one atomic step.
     */
    CompletionStage<PublishResult> publish(Publication publication);
}
