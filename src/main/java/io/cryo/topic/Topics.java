package io.cryo.topic;

import java.util.List;
import java.util.concurrent.CompletionStage;

/**
 * The entry point to all topics. Inject it anywhere. Safe from any thread; no method blocks, and actions that wait for
 * a returned stage run on a worker thread.
 *
 * <pre>{@code
 * topics.get("lobby").subscribe(session);
 * topics.get("lobby").publish("hello");
 * }</pre>
 *
 * <p>The application is trusted: {@link TopicPolicy} and {@link InboundFilter} apply to clients alone.
 */
public interface Topics {
    /**
     * A handle on the topic of exactly that name. Topics need no creating, and a handle costs nothing.
     *
     * @param name 1 to 1024 characters of well-formed text without control characters
     * @throws IllegalArgumentException for any other name
     */
    Topic get(String name);

    /**
     * The topics that match a pattern: {@code chat/*} for one more segment, {@code chat/**} for one or more.
     *
     * @throws IllegalArgumentException if the last segment is neither {@code *} nor {@code **}, or there are over 32
     */
    TopicSource matching(String pattern);

    /** All sessions of the user with that name, on every node. */
    User user(String name);

    /**
     * Publishes in the list's order, which subscribers see across topics too. A batch is not atomic: when the stage
     * fails, some of it may have been published. Give the messages keys to make a retry safe.
     */
    CompletionStage<List<Position>> publishAll(List<Publication> batch);

    /** A message and the name of the topic that it is for. */
    record Publication(String topic, Message message) {}
}
