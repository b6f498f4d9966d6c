package io.cryo.internal.http;

/** Serves plain HTTP requests. It is called on a transport thread, so it never blocks. */
@FunctionalInterface
public interface HttpRoute {
    void handle(Exchange exchange);
}
