package io.cryo;

/**
 * The CDI event that reports a session's statistics, once every {@code cryo.keep-alive-interval}. Like every event of a
 * {@link CryoSession}, it is fired in order on a worker thread.
 *
 * <pre>{@code void measured(@Observes StatsReported event) { ... }}</pre>
 */
public record StatsReported(CryoSession session, SessionStats stats) {}
