package io.cryo.topic;

import io.cryo.CryoSession;

/**
 * The CDI event for a session's subscription to a topic or pattern that it was not subscribed to before. It is fired in
 * order with the session's other events.
 *
 * <pre>{@code void subscribed(@Observes TopicSubscribed event) { ... }}</pre>
 */
public record TopicSubscribed(CryoSession session, String topic) {}
