package io.cryo.internal.broker;

/**
 * One connection's presence in a topic.
 *
 * @param id unique in the cluster, and made by the server
 * @param info JSON
 */
public record PresenceEntry(String id, String topic, String memberId, String info) {}
