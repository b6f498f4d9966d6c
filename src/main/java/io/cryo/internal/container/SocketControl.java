package io.cryo.internal.container;

import io.cryo.internal.transport.WireMessage;
import io.cryo.internal.transport.WriteCallback;
import java.util.List;

/**
 * Operations on a connection's socket that the standard APIs do not offer, and that some servers allow. No method
 * blocks.
 */
public interface SocketControl {
    /** Does nothing, for a server that gives no access to its sockets. */
    SocketControl NONE = () -> {};

    /** Closes the socket at once, discarding what the peer has not read. */
    void abort();

    /** Called once, when the upgrade has completed. */
    default void opened() {}

    /** Ends the TCP connection after everything that was written, for a server whose own close does not. */
    default void finishOutput() {}

    /**
     * Frees what the container would otherwise keep for a closed connection. The socket closes normally unless {@link
     * #abort()} was called.
     */
    default void forget() {}

    /** Stops or restarts reading without blocking a thread. Returns false if this server cannot do that. */
    default boolean setReading(boolean reading) {
        return false;
    }

    /** Whether {@link #write} is worth trying for a batch of so many messages. */
    default boolean gathersWrites(int messages) {
        return false;
    }

    /**
     * Writes the messages beneath the container's WebSocket as one write, where its API would make one for each.
     *
     * @return false if nothing was written and the callback will not run; the standard API then sends them
     */
    default boolean write(List<WireMessage> messages, WriteCallback callback) {
        return false;
    }

    /**
     * Whether calling {@code isReady()} after the last byte of a body makes this container lose the connection's next
     * request, as Grizzly does. Other containers need that call, or they never report the end of the body.
     */
    default boolean readsPastBody() {
        return false;
    }
}
