package io.cryo.internal.cable.codec;

import io.cryo.internal.broker.Envelope;
import io.cryo.internal.transport.Payload;
import java.util.Optional;
import java.util.function.Function;

/**
 * Reads and writes Action Cable's frames in one format, such as JSON or MessagePack. Safe from any thread.
 *
 * <p>A broadcast frame has two parts. The head holds the subscription's identifier, and is encoded once for each
 * subscription. The tail holds the message, and is encoded once for all subscribers, whatever their identifiers.
 */
public abstract class Encoding {
    @SuppressWarnings("UnnecessaryLambda") // An event caches each encoding under the identity of its encoder.
    private final Function<Envelope, Optional<Tail>> tails = event -> tail(Reply.of(event));

    /**
     * The part of a broadcast frame that all subscribers share.
     *
     * @param members how many map entries the tail holds, for an encoding whose head must state the count
     */
    public record Tail(Payload payload, int members) {}

    /** Decodes a frame whose size the caller has checked. Returns empty unless it is a well-formed command. */
    public abstract Optional<CableCommand> decode(Payload frame);

    /** Encodes a whole frame. Returns empty if this encoding cannot express the reply. */
    public abstract Optional<Payload> encode(Reply reply);

    /** Returns the function that gives one subscription's head for a tail. Its arrays must not be changed. */
    public abstract Function<Tail, byte[]> heads(String identifier);

    abstract Optional<Tail> tail(Reply broadcast);

    /** Returns the event's cached tail, or empty if this encoding cannot express the event. */
    public final Optional<Tail> tailOf(Envelope event) {
        return event.encoded(tails);
    }
}
