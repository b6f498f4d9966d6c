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
     * Stops reading from the connection, so that TCP slows the peer down. Messages that have already been read may
     * still reach the listener. Pauses are not counted: one {@link #resumeReading()} undoes any number of them. This
     * may be called under a lock, so it never calls the listener.
     */
    void pauseReading();

    /** Undoes {@link #pauseReading()}. May be called under a lock, so never calls the listener itself. */
    void resumeReading();

    /** Closes with the closing handshake. The caller has no write in flight, and the reason fits a close frame. */
    void close(int code, String reason);

    /** Drops the connection at once, even during a write, and frees its socket if the transport can. */
    void abort();
}
