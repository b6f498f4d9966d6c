package io.cryo.topic;

import io.cryo.CryoSession;

/** Fired, in order with the session's other events, when its last subscription to a topic or pattern ends. */
public record TopicUnsubscribed(CryoSession session, String topic) {}
