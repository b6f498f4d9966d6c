package io.cryo.internal.container;

import io.cryo.internal.transport.WireMessage;
import io.cryo.internal.transport.WriteCallback;
import java.util.List;

/** What a server can do to a connection's socket, beneath the standard APIs, which offer none of it. Never blocks. */
public interface SocketControl {
    /** For a server that keeps its sockets to itself. */
    SocketControl NONE = () -> {};

    /** Closes the socket at once, discarding what the peer has not read. */
    void release();

    /** The upgrade is done. */
    default void opened() {}

    /** Ends the TCP connection after everything that was written, for a server whose own close does not. */
    default void finishOutput() {}

    /**
     * Frees what the container would otherwise keep for a closed connection. The socket closes normally unless {@link
     * #release()} was called.
     */
    default void forget() {}

    /** Stops or restarts reading without holding a thread, and says whether this server can. */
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
     * Whether the container, asked for more of a body that has ended, reads on and loses the connection's next request.
     * Other containers have to be asked, or they never report the end.
     */
    default boolean readsPastBody() {
        return false;
    }
}
