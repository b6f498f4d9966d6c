package io.cryo.bayeux;

/**
 * A {@link io.cryo.Cryo @Cryo} bean that sees every reply to a Bayeux client, and each recipient's own copy of every
 * delivery. That costs a call and an encoding per recipient; an {@link io.cryo.topic.OutboundFilter} is cheaper where
 * only some topics matter. Extensions run in priority order until one stops the message. If one throws, a reply is sent
 * unchanged, and a delivery is withheld and counts as missed.
 *
 * <p>Called from many worker threads at once, also for one session, and may block. The request scope is active, and so
 * is the session's if there is one.
 */
@FunctionalInterface
public interface OutgoingExtension {
    /** Reads, changes or stops one message. */
    void outgoing(BayeuxMessage message);
}
