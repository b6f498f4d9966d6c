package io.cryo.internal.broker;

import io.cryo.topic.Position;

/**
 * How a publish ended.
 *
 * @param position the one in the message's {@link Envelope}; for a duplicate, that of the first message with the key
 */
public record PublishResult(Outcome outcome, Position position) {
    /** What became of the message. */
    public enum Outcome {
        SENT,
        /** A message with the same idempotency key was published before, so nothing was sent. */
        DUPLICATE,
        /** An inbound filter dropped it. */
        DROPPED
    }
}
