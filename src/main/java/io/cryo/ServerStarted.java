package io.cryo;

/**
 * The CDI event that says that the server is ready for clients. It is fired once, on the thread that starts the server.
 *
 * <pre>{@code void started(@Observes ServerStarted event) { ... }}</pre>
 */
public record ServerStarted(CryoServer server) {}
