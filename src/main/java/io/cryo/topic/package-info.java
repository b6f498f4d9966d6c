/**
 * Topics: publishing, subscribing, access, filters, history and presence, on one node or a cluster.
 *
 * <ul>
 *   <li>Publishing and subscribing: inject {@link io.cryo.topic.Topics}, get a {@link io.cryo.topic.Topic}, and publish
 *       a {@link io.cryo.topic.Message}. {@link io.cryo.topic.User} reaches one user's sessions.
 *   <li>What clients may do: a {@link io.cryo.topic.TopicPolicy} grants access. An {@link io.cryo.topic.InboundFilter}
 *       sees what they publish, and an {@link io.cryo.topic.OutboundFilter} what they receive.
 *   <li>Receiving in the application: a {@link io.cryo.topic.TopicListener}, or the CDI events {@link
 *       io.cryo.topic.TopicPublished}, {@link io.cryo.topic.TopicSubscribed} and {@link
 *       io.cryo.topic.TopicUnsubscribed}.
 *   <li>History and presence: {@link io.cryo.topic.Position} and {@link io.cryo.topic.Member}.
 * </ul>
 */
@NullMarked
package io.cryo.topic;

import org.jspecify.annotations.NullMarked;
