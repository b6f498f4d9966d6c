package io.cryo.internal.broker;

import io.cryo.topic.TopicException;
import java.util.Optional;
import java.util.concurrent.CompletionStage;

/**
 * One node's connection to what all nodes share. It has four parts, and code that needs one of them is given only that
 * one: {@link PubSub}, {@link HistoryStore}, {@link PresenceStore} and {@link ValueStore}.
 *
 * <p>Every implementation owes its callers the following, for all four parts together:
 *
 * <ul>
 *   <li>Every method is safe from any thread, and only {@link #start} and {@link #close} may block.
 *   <li>Calls take effect in the order in which they were made, also across the parts. The exception is a long history
 *       or member list, which may be read in pages, so that later calls take effect between the pages.
 *   <li>A stage fails only with a {@link TopicException}, and fails at once while the broker is unavailable. A call
 *       that has failed may still have taken effect.
 *   <li>A stage may complete on the broker's own threads or on the caller's, so what follows it must be brief.
 * </ul>
 *
 * <p>{@code BrokerContract} tests these promises and those of the parts.
 */
public interface Broker extends AutoCloseable {
    /** Connects, and from then on reports to the listener. A broker that cannot be reached yet keeps trying. */
    void start(BrokerListener listener);

    /** Whether the broker can be reached. It may still refuse some calls. */
    boolean isAvailable();

    /** Why publishes cannot work now, in words that anyone may see; empty if they can. */
    default Optional<String> problem() {
        return isAvailable() ? Optional.empty() : Optional.of("The broker is unavailable");
    }

    /** Succeeds once all earlier calls, to any part, have taken effect. */
    CompletionStage<Void> sync();

    PubSub pubSub();

    HistoryStore history();

    PresenceStore presence();

    ValueStore values();

    /** Ends the broker's threads and connections. */
    @Override
    void close();
}
