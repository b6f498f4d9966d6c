package io.cryo.topic;

import io.cryo.CryoSession;

/**
 * Sees what a client publishes or whispers, once the policies have allowed it. If a filter throws, the message is
 * blocked.
 */
@FunctionalInterface
public interface InboundFilter extends TopicFilter {
    /** Decides on one message, before it is stored. */
    Verdict inbound(CryoSession sender, String topic, Message message);
}
