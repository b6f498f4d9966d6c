package io.cryo;

/**
 * A callback of the session: it was throttled at the high water mark, or became writable again. The values alternate,
 * starting with false. Several short spells may be reported as one, and every spell is followed by true.
 */
public record WritabilityChanged(CryoSession session, boolean writable) {}
