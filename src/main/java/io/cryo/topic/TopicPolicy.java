package io.cryo.topic;

import io.cryo.Identity;

/**
 * A {@link io.cryo.Cryo @Cryo} bean that decides what clients may do with topics. An action is allowed if at least
 * one policy grants it and none denies it, so without a policy clients may do nothing. A policy that throws denies.
 *
 * <p>A subscription by name is checked once, when it is made. One by pattern is checked with the pattern as its topic,
 * and then again by name for every message, so that it never receives what its holder could not subscribe to.
 *
 * <p>Called from many worker threads at once, with the request scope active. It may block.
 */
@FunctionalInterface
public interface TopicPolicy {
    /** The answer for one action. */
    Access check(Identity identity, String topic, TopicAction action);
}
