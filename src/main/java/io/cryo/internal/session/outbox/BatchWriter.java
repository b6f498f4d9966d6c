package io.cryo.internal.session.outbox;

import io.cryo.internal.transport.WriteCallback;
import java.util.List;

/** Where an {@link Outbox} writes: a protocol's encoder in front of a connection, or of one held HTTP request. */
@FunctionalInterface
public interface BatchWriter {
    /**
     * Encodes the batch and starts writing it, without blocking. The next call comes only after the callback. A failed
     * write detaches this wire and keeps the batch for the next one.
     *
     * @return the encoded size in bytes
     */
    long write(List<OutgoingMessage> batch, WriteCallback callback);

    /** Gives the connection up in mid-write, to free what the write holds. */
    default void abort() {}
}
