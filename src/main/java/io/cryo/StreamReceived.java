package io.cryo;

/**
 * The CDI event for a stream that a client has begun to send. An observer must take the stream's content before it
 * returns, or the stream is cancelled. Like every event of a {@link CryoSession}, it is fired in order on a worker
 * thread.
 *
 * <pre>{@code void upload(@Observes StreamReceived event) { event.stream().saveTo(file); }}</pre>
 */
public record StreamReceived(CryoSession session, IncomingStream stream) {}
