package io.cryo.topic;

import io.cryo.CryoSession;

/** Fired, in order with the session's other events, when it subscribes to a topic or pattern that it did not have. */
public record TopicSubscribed(CryoSession session, String topic) {}
