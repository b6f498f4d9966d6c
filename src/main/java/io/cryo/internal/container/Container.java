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

    /** Returns the server's name and version, for the log. */
    String name();

    /** Warns if the container's own WebSocket is set up to refuse a message of that size. */
    default void checkMessageLimit(ServletContext context, long maxMessageSize) {}

    /**
     * Lets our filter suspend the request even if a later filter is not asynchronous. Call it on the request's thread.
     */
    default void allowAsync(HttpServletRequest request) {}

    /** Returns control of the socket beneath a request. Call it on the request's thread. */
    default SocketControl socketOf(HttpServletRequest request) {
        return SocketControl.NONE;
    }

    /**
     * Returns control of the socket beneath a connection that the servlet API has upgraded. {@code ofRequest} is what
     * the other overload returned for its request.
     */
    default SocketControl socketOf(WebConnection connection, SocketControl ofRequest) {
        return ofRequest;
    }

    /** Prepares a WebSocket session that has just opened, and returns its socket. */
    default SocketControl adopt(Session session, SocketControl ofRequest) {
        return ofRequest;
    }

    /**
     * Whether we may pause a connection by blocking the thread that delivers its input. The default is false, because
     * the specifications allow that thread to serve other connections too, and allow the container to go on reading
     * meanwhile.
     */
    default boolean mayHoldReadingThread() {
        return false;
    }

    /**
     * Whether the container goes on reading after each {@code onDataAvailable}, even if the listener did not call
     * {@code isReady()} until it returned false.
     */
    default boolean readsOnByItself() {
        return false;
    }

    /**
     * Returns a way to write without {@code flush()}, for a container where that method blocks on an upgraded
     * connection. The caller passes it the size of each write beforehand, and the container then sends that write at
     * once.
     */
    default Optional<IntConsumer> flushThreshold(ServletOutputStream output) {
        return Optional.empty();
    }

    /**
     * Whether this container can limit both the size of a frame and the size of a fragmented message for an annotated
     * endpoint that takes whole messages. The specification does not promise that, so by default the endpoint receives
     * fragments through an adapter and joins them itself.
     */
    default boolean boundsAnnotatedEndpoint() {
        return false;
    }

    /** Sets up those limits on a new connection. It is called only for the annotated endpoint, not for its adapter. */
    default void bound(AnnotatedConnection connection) {}

    /**
     * Returns the groups of the user whom the container has authenticated. A server may treat each group as a role even
     * if no descriptor declares that role, and the servlet API cannot list such roles. Call it on the request's thread.
     */
    default Set<String> groupsOf(HttpServletRequest request) {
        return Set.of();
    }
}
