package io.cryo.internal.cable.codec;

import io.cryo.internal.broker.Envelope;
import io.cryo.internal.transport.Payload;
import java.util.Optional;
import java.util.function.Function;

/**
 * One way to write the protocol. Safe from any thread.
 *
 * <p>A broadcast is a subscription's head followed by the event's tail. The tail is encoded once for every subscriber,
 * whatever their identifiers.
 */
public abstract class Encoding {
    @SuppressWarnings("UnnecessaryLambda") // Its identity is the key of each envelope's cache.
    private final Function<Envelope, Optional<Tail>> tails = event -> tail(Reply.of(event));

    /**
     * The shared part of a broadcast.
     *
     * @param members how many members it holds, for an encoding whose head must say so
     */
    public record Tail(Payload payload, int members) {}

    /** Empty for anything but a well-formed command. The caller has bounded the size. */
    public abstract Optional<CableCommand> decode(Payload frame);

    /** Empty if the encoding has no such frame. */
    public abstract Optional<Payload> encode(Reply reply);

    /** The heads of one subscription's broadcasts. The arrays must not be changed. */
    public abstract Function<Tail, byte[]> heads(String identifier);

    abstract Optional<Tail> tail(Reply broadcast);

    /** Empty if the encoding has no such frame. */
    public final Optional<Tail> tailOf(Envelope event) {
        return event.encoded(tails);
    }
}
