package io.cryo.internal.http;

/** Who answers a request, as {@link Routes#choose} has decided. */
public sealed interface RouteChoice {
    /** The request asks for an upgrade at a WebSocket route's path. */
    record WebSocket(WebSocketRoute route) implements RouteChoice {}

    /** An HTTP route serves the request. */
    record Http(HttpRoute route) implements RouteChoice {}

    /**
     * No route wants the request. In a container it belongs to the application, which may have its own page at a
     * WebSocket's path.
     *
     * @param fallback answers where there is no application, as in the standalone server
     */
    record Unclaimed(HttpRoute fallback) implements RouteChoice {}
}
