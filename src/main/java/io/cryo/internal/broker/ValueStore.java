package io.cryo.internal.broker;

import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletionStage;

/**
 * The part of a {@link Broker} that keeps expiring texts by key. Values are grouped in spaces, each with bounds of its
 * own. The store must never evict a value before its time, because revocations are among them. Each method is atomic.
 *
 * <p>A space is a short name that the server's code chooses. A key must be {@linkplain TopicSelector#isValidName valid
 * as a name}.
 */
public interface ValueStore {
    /** Stores a value for a time. It fails with {@code LIMIT} if the space is full. */
    CompletionStage<Void> put(String space, String key, String value, Duration ttl);

    CompletionStage<Optional<String>> get(String space, String key);

    /** Reads and removes a value. Of several callers, only one gets it. */
    CompletionStage<Optional<String>> take(String space, String key);

    /**
     * Stores the holder as the value for a time, and says whether it did. It does not if another value is there, or if
     * the space is full. A time of zero removes the holder's value.
     */
    CompletionStage<Boolean> claim(String space, String key, String holder, Duration ttl);
}
