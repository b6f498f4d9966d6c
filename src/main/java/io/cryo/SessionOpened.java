package io.cryo;

/**
 * The CDI event for a new session, and the first event of that {@link CryoSession}. For an encrypted session it follows
 * the CALE handshake. It is not fired again when a client resumes its session.
 *
 * <pre>{@code void opened(@Observes SessionOpened event) { ... }}</pre>
 */
public record SessionOpened(CryoSession session) {}
