package io.cryo.topic;

import io.cryo.CryoSession;
import java.util.Optional;

/**
 * The CDI event for a published message. It is fired once, on the node that published the message, with or without
 * subscribers. These events come one at a time, on worker threads with the request scope active; a slow observer delays
 * no publisher.
 *
 * <pre>{@code void published(@Observes TopicPublished event) { ... }}</pre>
 *
 * @param sender the client that published, or empty for the application
 */
public record TopicPublished(String topic, Message message, Position position, Optional<CryoSession> sender) {}
