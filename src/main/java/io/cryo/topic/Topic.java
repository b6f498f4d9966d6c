package io.cryo.topic;

import io.cryo.CryoSession;
import java.util.List;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/**
 * One topic. Safe from any thread; no method blocks. All subscribers see its messages in one order, and what one
 * thread publishes keeps that thread's order. Stages fail with a {@link TopicException}.
 */
public interface Topic extends TopicSource {
    /** Publishes a text. */
    default CompletionStage<Position> publish(String text) {
        return publish(Message.text(text));
    }

    /** Publishes a copy of the bytes. */
    default CompletionStage<Position> publish(byte[] data) {
        return publish(Message.bytes(data));
    }

    /** Publishes an object as {@link Message#of} converts it: as JSON, unless it is a text or bytes. */
    default CompletionStage<Position> publish(Object value) {
        return publish(Message.of(value));
    }

    /**
     * Stores a message in the history and sends it to the subscribers on every node.
     *
     * @return the message's position once it is stored. After a failure it may or may not have been published; a
     *     {@linkplain Message#withKey key} makes a retry safe
     * @throws IllegalArgumentException if it is larger than {@code cryo.topics.max-message-size}
     */
    CompletionStage<Position> publish(Message message);

    /** The position of the newest message. */
    CompletionStage<Position> position();

    /**
     * Subscribes a session, which first gets everything after the position, or a gap notice if any of that is gone.
     * This replaces a subscription made by either {@code subscribe} method.
     */
    Subscription subscribe(CryoSession session, Position after);

    /** Adds a listener, which first gets everything after the position, or a gap if any of that is gone. */
    Subscription listen(TopicListener listener, Position after);

    /**
     * Makes the session's user a member, until the session leaves, unsubscribes or ends. A session without a user's
     * name is a member of its own. Joining again replaces the info. If the broker is unreachable the stage fails, and
     * the user becomes a member when the broker is back.
     *
     * @param info shown to subscribers as JSON, through JSON-B
     */
    CompletionStage<Void> join(CryoSession session, @Nullable Object info);

    /** Undoes {@link #join} at once. The user stays a member while another of their sessions has joined. */
    CompletionStage<Void> leave(CryoSession session);

    /** The members on all nodes, ordered by id. */
    CompletionStage<List<Member>> members();
}
