/**
 * What all nodes share, behind interfaces: events, the topics' histories, presence and expiring values. The sub-package
 * {@code memory} implements them for a single node, and {@code redis} for a cluster. To add a broker, implement
 * {@link io.cryo.internal.broker.Broker} and its four parts, choose it in {@link io.cryo.internal.broker.Brokers}, and
 * extend the test {@code BrokerContract}.
 *
 * <ul>
 *   <li>The interfaces: {@link io.cryo.internal.broker.Broker}, which hands out {@link io.cryo.internal.broker.PubSub},
 *       {@link io.cryo.internal.broker.HistoryStore}, {@link io.cryo.internal.broker.PresenceStore} and
 *       {@link io.cryo.internal.broker.ValueStore}, and reports to a {@link io.cryo.internal.broker.BrokerListener}.
 *   <li>A message, in the order of its way: its {@link io.cryo.internal.broker.Content} goes in as a
 *       {@link io.cryo.internal.broker.Publication}, the publisher gets a
 *       {@link io.cryo.internal.broker.PublishResult}, and each node receives an
 *       {@link io.cryo.internal.broker.Envelope}.
 *   <li>Other values: {@link io.cryo.internal.broker.TopicSelector} is a topic's name or a pattern,
 *       {@link io.cryo.internal.broker.History} is the result of a read, {@link io.cryo.internal.broker.PresenceEntry}
 *       is one connection's presence, and {@link io.cryo.internal.broker.Retention} holds the limits.
 *   <li>Helpers for brokers and their callers: {@link io.cryo.internal.broker.WatchedSelectors},
 *       {@link io.cryo.internal.broker.BrokerErrors}, {@link io.cryo.internal.broker.ConcurrencyLimit},
 *       {@link io.cryo.internal.broker.RandomIds} and {@link io.cryo.internal.broker.Digest}.
 * </ul>
 */
@NullMarked
package io.cryo.internal.broker;

import org.jspecify.annotations.NullMarked;
