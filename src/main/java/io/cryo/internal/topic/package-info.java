/**
 * Topics: publishing, subscriptions, access, history and presence, between the sessions above and the broker below. It
 * knows no protocol. Protocols start at {@link io.cryo.internal.topic.TopicHub}, and
 * {@link io.cryo.internal.topic.TopicFeature} installs everything.
 *
 * <p>A published message meets these classes, in this order:
 *
 * <ol>
 *   <li>{@link io.cryo.internal.topic.TopicPublisher} applies the limits and gives the message to the broker, which
 *       brings it to every node.
 *   <li>Each {@link io.cryo.internal.topic.FanOutDispatcher} of a node queues it, and then hands it to the feeds that
 *       match.
 *   <li>A {@link io.cryo.internal.topic.Feed} is one topic or pattern on one dispatcher. It checks that nothing is
 *       missing, catches up from the history if something is, and offers the message to its
 *       {@link io.cryo.internal.topic.FeedSubscribers}.
 *   <li>Each {@link io.cryo.internal.topic.FeedSubscription} holds the message back while it is starting or replaying.
 *       It is a {@link io.cryo.internal.topic.SessionSubscription}, or a
 *       {@link io.cryo.internal.topic.ListenerSubscription} for code in this process.
 *   <li>{@link io.cryo.internal.topic.SessionDelivery} applies the exclusion, the policies and the filters for one
 *       session.
 *   <li>The protocol's {@link io.cryo.internal.topic.SubscriptionSink}, or else
 *       {@link io.cryo.internal.topic.PlainSink}, encodes the message and sends it to the session's outbox.
 * </ol>
 *
 * <p>The other classes, by job:
 *
 * <ul>
 *   <li>The application's API: {@link io.cryo.internal.topic.TopicService}, {@link io.cryo.internal.topic.TopicHandle},
 *       {@link io.cryo.internal.topic.SourceHandle} and {@link io.cryo.internal.topic.UnreachableSessions}. Its beans
 *       are called by {@link io.cryo.internal.topic.TopicPolicies}, {@link io.cryo.internal.topic.TopicFilters} and
 *       {@link io.cryo.internal.topic.PublishEvents}.
 *   <li>Who subscribes: a {@link io.cryo.internal.topic.Subscriber} is tied to one dispatcher, and
 *       {@link io.cryo.internal.topic.SessionSubscriptions} is the subscriber of a session.
 *   <li>History on request: {@link io.cryo.internal.topic.HistoryRecovery} and
 *       {@link io.cryo.internal.topic.ReplayStart}.
 *   <li>Presence: {@link io.cryo.internal.topic.Presence} and {@link io.cryo.internal.topic.PresenceSnapshot}.
 *   <li>Queues and limits: {@link io.cryo.internal.topic.Backlog}, {@link io.cryo.internal.topic.BacklogExecutor},
 *       {@link io.cryo.internal.topic.MemoryShare} and {@link io.cryo.internal.topic.FloodControl}.
 *   <li>Observing: {@link io.cryo.internal.topic.DeliveryListeners} and {@link io.cryo.internal.topic.TopicTelemetry}.
 *   <li>For the package {@code cluster}: {@link io.cryo.internal.topic.InternalTopics},
 *       {@link io.cryo.internal.topic.DirectDeliveries} and {@link io.cryo.internal.topic.UserDirectory}.
 *   <li>What all of them share: {@link io.cryo.internal.topic.TopicContext}.
 * </ul>
 */
@NullMarked
package io.cryo.internal.topic;

import org.jspecify.annotations.NullMarked;
