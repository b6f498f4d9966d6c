package io.cryo;

/**
 * The CDI event that says that a session was throttled at the high water mark, or has become writable again. The values
 * alternate, starting with false. Several short periods of throttling may be reported as one, and the end of each is
 * followed by true. Like every event of a {@link CryoSession}, it is fired in order on a worker thread.
 *
 * <pre>{@code void changed(@Observes WritabilityChanged event) { ... }}</pre>
 */
public record WritabilityChanged(CryoSession session, boolean writable) {}
