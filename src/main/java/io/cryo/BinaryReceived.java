package io.cryo;

/**
 * The CDI event for a binary message from a Cryo client, once the extensions have let it pass. All observers share the
 * array, and may keep it. Like every event of a {@link CryoSession}, it is fired in order on a worker thread.
 *
 * <pre>{@code void received(@Observes BinaryReceived event) { ... }}</pre>
 */
public record BinaryReceived(CryoSession session, byte[] data) {}
