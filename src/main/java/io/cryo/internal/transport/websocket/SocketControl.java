package io.cryo.internal.transport.websocket;

/** What a runtime can do to a connection's socket, beneath the standard API that offers none of it. Never blocks. */
public interface SocketControl {
    /** For a runtime that keeps its sockets to itself. */
    SocketControl NONE = () -> {};

    /** Closes the socket at once, discarding what the peer has not read. */
    void release();

    /** The upgrade is done. */
    default void opened() {}

    /**
     * After the connection's end: ends what the runtime would keep of it for good. Unless released, it is not reset.
     */
    default void forget() {}

    /** Stops or restarts reading, and says whether it could. If not, the link holds the reading thread instead. */
    default boolean setReading(boolean reading) {
        return false;
    }
}
