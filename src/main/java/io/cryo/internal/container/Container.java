package io.cryo.internal.container;

import jakarta.servlet.ServletContext;
import jakarta.servlet.ServletOutputStream;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.WebConnection;
import jakarta.websocket.Session;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.IntConsumer;

/**
 * What a server needs or offers beyond the standard APIs. The default of every method is right for any server that
 * follows the specifications, and assumes nothing that they do not promise. Safe from any thread.
 */
public interface Container {
    /**
     * The standalone server, for one connection. Its own frame reader bounds the messages, and it needs no servlet API.
     *
     * @param onOpen receives the connection when the annotated endpoint opens
     */
    static Container standalone(Consumer<AnnotatedConnection> onOpen) {
        return new Container() {
            @Override
            public String name() {
                return "the standalone server";
            }

            @Override
            public void bound(AnnotatedConnection connection) {
                onOpen.accept(connection);
            }
        };
    }

    /** For the log. */
    String name();

    /** Warns if the container's own WebSocket is set up to refuse a message of that size. */
    default void checkMessageLimit(ServletContext context, long maxMessageSize) {}

    /** Lets the first filter suspend the request, whatever the later ones are. Call it on the request's thread. */
    default void allowAsync(HttpServletRequest request) {}

    /** The socket beneath a request. Call it on the request's thread. */
    default SocketControl socketOf(HttpServletRequest request) {
        return SocketControl.NONE;
    }

    /** The socket beneath a connection that the servlet API has upgraded, given what was found for its request. */
    default SocketControl socketOf(WebConnection connection, SocketControl ofRequest) {
        return ofRequest;
    }

    /** Prepares a WebSocket session that has just opened, and returns its socket. */
    default SocketControl adopt(Session session, SocketControl ofRequest) {
        return ofRequest;
    }

    /**
     * Whether a thread that delivers a connection's input may wait, which pauses that connection. The specifications
     * allow such a thread to serve other connections too, or the container to read on meanwhile.
     */
    default boolean mayHoldReadingThread() {
        return false;
    }

    /** Whether the container reads on after each {@code onDataAvailable}, without being asked until it has nothing. */
    default boolean readsOnByItself() {
        return false;
    }

    /**
     * For a container whose {@code flush()} blocks on an upgraded connection: something to tell the size of each write
     * beforehand, so that the write goes out without a flush.
     */
    default Optional<IntConsumer> flushThreshold(ServletOutputStream output) {
        return Optional.empty();
    }

    /**
     * Whether both a frame's size and a fragmented message's size can be bounded on an annotated endpoint that takes
     * whole messages. The specification leaves that open, so by default the endpoint is given parts through an adapter.
     */
    default boolean boundsAnnotatedEndpoint() {
        return false;
    }

    /** Sets those bounds up on a new connection. Called only if {@link #boundsAnnotatedEndpoint()} holds. */
    default void bound(AnnotatedConnection connection) {}

    /**
     * The groups of the user whom the container has authenticated. A server may take each for a role that no descriptor
     * declares, and the servlet API cannot list them. Call it on the request's thread.
     */
    default Set<String> groupsOf(HttpServletRequest request) {
        return Set.of();
    }
}
