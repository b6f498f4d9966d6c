package io.cryo.internal.transport;

import java.util.List;

/**
 * One open connection: a WebSocket, or a streamed HTTP response. Every method is safe from any thread, never blocks,
 * never throws, and is harmless once the link has closed.
 */
public interface Link {
    /**
     * Writes the messages in order, in as few system calls as the transport can. The caller starts no other write
     * until the callback has run, which it does only when the network has taken them all, or has failed.
     */
    void write(List<WireMessage> messages, WriteCallback callback);

    /** Sends a WebSocket-level ping. Called only before the first write. */
    void ping();

    /**
     * Stops calling the listener with messages, soon, so that TCP pushes back on the peer. Not counted: one
     * {@link #resumeReading()} undoes any number of pauses. May be called under a lock, so never calls the listener.
     */
    void pauseReading();

    /** Undoes {@link #pauseReading()}. May be called under a lock, so never calls the listener itself. */
    void resumeReading();

    /** Closes in good order. No write is in flight, and the reason fits a close frame. */
    void close(int code, String reason);

    /** Gives the connection up, even in mid-write, and releases its socket if the transport can. */
    void abort();
}
