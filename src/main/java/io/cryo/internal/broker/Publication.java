package io.cryo.internal.broker;

import io.cryo.topic.Message;
import org.jspecify.annotations.Nullable;

/**
 * A message on its way to the broker. The factories throw {@link IllegalArgumentException} for a bad topic name.
 *
 * @param key an idempotency key; only stored messages heed it
 */
public record Publication(
        Envelope.Type type,
        String topic,
        Content content,
        @Nullable String key) {
    public static Publication stored(String topic, Content content) {
        return new Publication(Envelope.Type.STORED, TopicSelector.requireName(topic), content, null);
    }

    public static Publication of(String topic, Message message) {
        return stored(topic, Content.of(message)).withKey(message.key().orElse(null));
    }

    /** A message that skips the history, so a node that is disconnected from the broker misses it without notice. */
    public static Publication unstored(String topic, Content content) {
        return new Publication(Envelope.Type.TRANSIENT, TopicSelector.requireName(topic), content, null);
    }

    /** A whisper. If a client publishes it, that client does not receive it. */
    public static Publication whisper(String topic, Content content) {
        return new Publication(Envelope.Type.WHISPER, TopicSelector.requireName(topic), content, null);
    }

    public Publication withKey(@Nullable String idempotencyKey) {
        return new Publication(type, topic, content, idempotencyKey);
    }

    public Publication with(Content other) {
        return new Publication(type, topic, other, key);
    }
}
