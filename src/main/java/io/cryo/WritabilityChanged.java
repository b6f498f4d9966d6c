package io.cryo;

/**
 * A callback of the session: it was throttled at the high water mark, or became writable again. Changes that undo each
 * other before the callback runs are not reported, so the values alternate.
 */
public record WritabilityChanged(CryoSession session, boolean writable) {}
