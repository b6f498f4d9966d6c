package io.cryo.internal.http;

/** Serves plain HTTP requests. It is called on a transport thread, so it never blocks. */
@FunctionalInterface
public interface HttpRoute {
    void handle(Exchange exchange);

    /**
     * Whether the request is meant for this route. In a container, the application gets the requests that are not, so
     * it can have pages of its own below a route's path.
     */
    default boolean accepts(Request request) {
        return true;
    }
}
