package io.cryo;

/**
 * The CDI event for an error frame from a Cryo client. The session stays open. Like every event of a
 * {@link CryoSession}, it is fired in order on a worker thread.
 *
 * <pre>{@code void failed(@Observes ErrorReceived event) { ... }}</pre>
 */
public record ErrorReceived(CryoSession session, String message) {}
