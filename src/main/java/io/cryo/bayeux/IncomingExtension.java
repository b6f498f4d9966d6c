package io.cryo.bayeux;

/**
 * A {@link io.cryo.Cryo @Cryo} bean that sees every message from a Bayeux client before it is validated, authenticated
 * or authorized. Extensions run in priority order until one stops the message; one that throws refuses it with 500.
 *
 * <p>Called from many worker threads at once with the request scope active, and may block. A session's messages come
 * one at a time, in order, with its scope active too.
 */
@FunctionalInterface
public interface IncomingExtension {
    /** Reads, changes or stops one message. */
    void incoming(BayeuxMessage message);
}
