package io.cryo.topic;

import io.cryo.CryoSession;

/**
 * Sees each message on its way to each session, live or from the history. That costs a call per recipient, so name
 * the {@link #topics()} narrowly. If a filter throws, the message is withheld and the session is told of a gap.
 */
@FunctionalInterface
public interface OutboundFilter extends TopicFilter {
    /** Decides on one recipient's copy. Blocking it and dropping it are the same: the recipient learns nothing. */
    Verdict outbound(CryoSession recipient, String topic, Message message);
}
