package io.cryo.internal.session.outbox;

import io.cryo.internal.transport.WriteCallback;
import java.util.List;

/**
 * Takes the batches of an {@link Outbox}, encodes them for a protocol, and writes them to a connection or a held
 * request.
 */
@FunctionalInterface
public interface BatchWriter {
    /**
     * Encodes the batch and starts writing it, without blocking. The next call comes only after the callback has run.
     * If the write fails, the outbox detaches this writer and keeps the batch for the next writer.
     *
     * @return the encoded size in bytes
     */
    long write(List<OutgoingMessage> batch, WriteCallback callback);

    /** Drops the connection even during a write, to free the memory that the write holds. */
    default void abort() {}
}
