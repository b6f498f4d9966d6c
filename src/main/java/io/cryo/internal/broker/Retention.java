package io.cryo.internal.broker;

import io.cryo.internal.config.Settings;
import java.time.Duration;

/**
 * The limits on what a broker keeps.
 *
 * @param maxMessages the most messages in one topic's history
 * @param maxAge how long a message and an idempotency key are kept
 * @param maxBytes the most bytes in the histories of all topics together
 * @param keepPosition how long a topic's epoch and offset are kept after the topic's last use
 * @param maxValues the most values in one space of the {@link ValueStore}. In Redis it also bounds the number of
 *     positions and idempotency keys
 * @param maxValueBytes the most bytes of large values in one space, in Redis
 */
public record Retention(
        int maxMessages, Duration maxAge, long maxBytes, Duration keepPosition, int maxValues, long maxValueBytes) {
    /** The part of a node's memory budget that the history may use. */
    public static long shareOf(long memoryBudget) {
        return memoryBudget / 4;
    }

    public static Retention read(Settings settings, long memoryBudget) {
        Duration maxAge = settings.duration("cryo.history.max-age", Duration.ofMinutes(5));
        Duration keepPosition = settings.duration("cryo.history.keep-position", Duration.ofHours(1));
        return new Retention(
                settings.number("cryo.history.max-messages", 100, 0, 1_000_000),
                maxAge,
                settings.bytes("cryo.history.max-memory", Math.min(64L << 20, shareOf(memoryBudget))),
                keepPosition.compareTo(maxAge) < 0 ? maxAge : keepPosition,
                settings.count("cryo.broker.max-values", 100_000),
                settings.bytes("cryo.broker.max-value-memory", 64L << 20));
    }
}
