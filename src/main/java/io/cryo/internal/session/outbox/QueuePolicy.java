package io.cryo.internal.session.outbox;

/** How an outgoing message is treated while it waits: whether it may overtake others, and whether it may be dropped. */
public enum QueuePolicy {
    /** Overtakes all other messages and is never dropped. A peer that lets these pile up is closed. */
    CONTROL,
    /** Keeps its order with {@link #DATA} and is never dropped. A peer that lets these pile up is closed. */
    RELIABLE,
    /** Subject to the drop policy while the session is throttled. */
    DATA
}
