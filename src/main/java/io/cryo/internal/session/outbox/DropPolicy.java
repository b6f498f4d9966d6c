package io.cryo.internal.session.outbox;

/** What the full queue of a throttled session does with one more message; the setting {@code drop-policy}. */
public enum DropPolicy {
    DROP_OLDEST,
    DROP_NEWEST,
    DEDUPE_LATEST
}
