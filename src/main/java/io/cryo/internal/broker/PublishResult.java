package io.cryo.internal.broker;

import io.cryo.topic.Position;

/**
 * How a publish ended.
 *
 * @param position as in the message's {@link Envelope}; for a duplicate, the first message's
 */
public record PublishResult(Outcome outcome, Position position) {
    /** What became of the message. */
    public enum Outcome {
        SENT,
        /** Its key was known, so nothing was sent. */
        DUPLICATE,
        /** An inbound filter dropped it. */
        DROPPED
    }
}
