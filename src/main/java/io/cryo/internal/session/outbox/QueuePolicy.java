package io.cryo.internal.session.outbox;

/** How a message waits for its turn. */
public enum QueuePolicy {
    /** Overtakes the other lanes and is never dropped. A peer that lets these pile up is closed. */
    CONTROL,
    /** Keeps its order with {@link #DATA} and is never dropped. A peer that lets these pile up is closed. */
    RELIABLE,
    /** Subject to the drop policy while the session is throttled. */
    DATA
}
