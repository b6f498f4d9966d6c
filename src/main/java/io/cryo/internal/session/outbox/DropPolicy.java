package io.cryo.internal.session.outbox;

/** What a full queue does with one more message. */
public enum DropPolicy {
    DROP_OLDEST,
    DROP_NEWEST,
    DEDUPE_LATEST
}
