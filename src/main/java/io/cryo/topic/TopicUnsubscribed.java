package io.cryo.topic;

import io.cryo.CryoSession;

/**
 * The CDI event for the end of a session's last subscription to a topic or pattern. It is fired in order with the
 * session's other events.
 *
 * <pre>{@code void unsubscribed(@Observes TopicUnsubscribed event) { ... }}</pre>
 */
public record TopicUnsubscribed(CryoSession session, String topic) {}
