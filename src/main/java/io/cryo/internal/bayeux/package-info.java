/**
 * Serves Bayeux to Faye and CometD clients. A channel is a topic's name after a slash. A session outlives its
 * connections: the client names itself in every message, and may change its transport at any time. It stays alive by
 * sending {@code /meta/connect}, which the server <em>holds</em> until there is something to deliver or time runs out.
 *
 * <p>The classes, in the order in which a message meets them:
 *
 * <ol>
 *   <li><b>Start.</b> {@link BayeuxFeature} reads {@link BayeuxSettings}, builds the shared {@link BayeuxContext} and
 *       adds the routes. {@link ClientScript} serves Faye's browser client.
 *   <li><b>Receiving.</b> {@link PollingRoute} takes HTTP requests, with {@link Jsonp} for callback polling. {@link
 *       BayeuxSocketRoute} accepts a WebSocket and makes a {@link WebSocketTransport}. Within the limits of {@link
 *       UnauthenticatedInput}, both parse a {@link MessageBatch} of {@link BayeuxCommand}s and note its {@link
 *       MessageSource}.
 *   <li><b>Routing.</b> {@link MessageRouter} finds the sender's {@link BayeuxClient} in the {@link ClientRegistry},
 *       which runs its messages in order. {@link BayeuxExtensions} shows each to the application as an {@link
 *       EditableMessage}.
 *   <li><b>Handling.</b> {@link SessionlessMessages} takes a handshake or a back end's publish. {@link
 *       SubscribeHandler}, {@link PublishHandler} and {@link ServiceHandler}, with its {@link RecentServiceCalls}, take
 *       the rest. They check {@link ChannelNames} and {@link ChannelAccess}, which verifies {@link Signatures}.
 *   <li><b>Replying.</b> {@link BayeuxReplies} writes the reply, or a {@link BayeuxError}, to suit the {@link
 *       ClientFamily} ({@link FayeErrors}). The {@link EncodedReply} returns the way its message came, as one of the
 *       {@link MessageArrays}, and does not pass through the outbox.
 *   <li><b>Delivering.</b> {@link DeliverySink} puts each message of a topic into the session's outbox. {@link
 *       ClientTransports} chooses where the outbox writes: to a {@code WebSocketTransport}, an {@link
 *       EventSourceTransport} or a {@link HeldConnect}. {@link TransportSwitch} makes each change between two writes.
 * </ol>
 */
@NullMarked
package io.cryo.internal.bayeux;

import org.jspecify.annotations.NullMarked;
