package io.cryo.internal.broker;

import io.cryo.topic.Member;
import io.cryo.topic.Position;
import io.cryo.topic.TopicException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletionStage;

/**
 * One node's connection to what the cluster shares.
 *
 * <p>Safe from any thread, and nothing but {@link #start} and {@link #close} blocks. Calls take effect in the order in
 * which they were made, {@link #watch} included: once a later call has succeeded, the watch is live or was refused.
 * A long history or member list is read in pages, between which later calls may take effect. Stages complete on
 * the broker's own threads or the caller's, so what follows them must be brief. They fail with a {@link
 * TopicException}, at once while the broker is away, and a failed call may still have taken effect.
 *
 * <p>A topic keeps its epoch only while its offsets are certain to mean what they meant before.
 */
public interface Broker extends AutoCloseable {
    /** Hears from the broker, one call at a time, possibly under its lock: it may only hand the news on. */
    interface Listener {
        /** An event of a watched topic: once, however many selectors match, and in the order that every node sees. */
        void received(Envelope envelope);

        /** The broker is away. */
        void interrupted();

        /** The broker is there and has every watch, but events may have been missed, and epochs may have ended. */
        void restored();

        /** The epochs of the application's topics have ended, between the events before this call and those after it. */
        default void epochsEnded() {}

        /**
         * The positions that the store had a moment ago for some topics watched by name; {@link Envelope#NOWHERE} for
         * none. A store that can go back in time reports each every few seconds.
         */
        default void observed(Map<String, Position> positions) {}
    }

    /** Connects. A broker that cannot be reached yet keeps trying. */
    void start(Listener listener);

    /** Whether the broker can be reached. It may still refuse some calls. */
    boolean isAvailable();

    /** Why publishes cannot work now, in words that anyone may see; empty if they can. */
    default Optional<String> problem() {
        return isAvailable() ? Optional.empty() : Optional.of("The broker is unavailable");
    }

    /** Asks for the events of these topics, also across outages. Watches of one selector are counted. */
    void watch(TopicSelector selector);

    void unwatch(TopicSelector selector);

    /** Succeeds once a watched selector's events arrive. If the broker had refused the watch, this asks again. */
    default CompletionStage<Void> awaitWatch(TopicSelector selector) {
        return sync();
    }

    /** Succeeds once all earlier calls have taken effect. */
    CompletionStage<Void> sync();

    /** Gives a message its position, stores it and sends it, as one atomic step. */
    CompletionStage<PublishResult> publish(Publication publication);

    /** The newest position. It stays valid while the topic is watched by name, and for a while after any use. */
    CompletionStage<Position> position(String topic);

    /** The retained messages after the position; all of them if the position is of another epoch. */
    CompletionStage<History> history(String topic, Position after);

    /** The same, but a broker may leave all messages out if it lacks one of them. */
    default CompletionStage<History> wholeHistory(String topic, Position after) {
        return history(topic, after);
    }

    /** The retained messages that were published at that Unix time or later. */
    CompletionStage<History> historySince(String topic, long millis);

    /** Ends a topic's epoch, if it is still that one, because its offsets were seen to go back. */
    default void endEpoch(String topic, String epoch) {}

    /** Ends the epochs of all topics but the server's own. Every node hears {@link Listener#epochsEnded()}. */
    CompletionStage<Void> endEpochs();

    /** Takes a seat for a time, or changes its member's info. A member's first seat is announced, atomically. */
    CompletionStage<Void> join(PresenceEntry seat, Duration lease);

    /** Sets the seats' remaining time, taking again any that has lapsed. It leaves a present member's info alone. */
    CompletionStage<Void> renew(List<PresenceEntry> seats, Duration lease);

    /** Gives a seat up, as the end of its lease does. The loss of a member's last seat is announced exactly once. */
    CompletionStage<Void> leave(PresenceEntry seat);

    /** The members, ordered by id. */
    CompletionStage<List<Member>> members(String topic);

    /**
     * Stores a value for a time. It fails if the space is full, and never evicts another.
     *
     * @param space a word of the server's own
     * @param key a valid name, as {@link TopicSelector#isValidName} has it
     */
    CompletionStage<Void> put(String space, String key, String value, Duration ttl);

    CompletionStage<Optional<String>> get(String space, String key);

    /** Reads and removes a value; of several callers, one gets it. */
    CompletionStage<Optional<String>> take(String space, String key);

    /**
     * Stores the holder as the value for a time, unless another value is there, and says whether it did. A time of zero
     * removes the holder's value.
     */
    CompletionStage<Boolean> claim(String space, String key, String holder, Duration ttl);

    /** Ends the broker's threads and connections. */
    @Override
    void close();
}
