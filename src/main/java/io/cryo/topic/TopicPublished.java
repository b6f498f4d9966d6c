package io.cryo.topic;

import io.cryo.CryoSession;
import java.util.Optional;

/**
 * Fired once for each published message, on the node that published it, with or without subscribers. These events
 * come one at a time, on worker threads with the request scope active; a slow observer delays no publisher.
 *
 * @param sender the client that published, or empty for the application
 */
public record TopicPublished(String topic, Message message, Position position, Optional<CryoSession> sender) {}
