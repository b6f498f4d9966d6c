/**
 * Serves Action Cable and AnyCable's extensions of it, over WebSocket and as server-sent events. A <em>stream</em> is a
 * topic. A <em>channel</em> is the code that decides which streams a subscription gets. A <em>back end</em> is a Rails
 * or JavaScript application that holds the channels and is called over AnyCable's RPC.
 *
 * <p>The classes, in the order in which a client meets them:
 *
 * <ol>
 *   <li><b>Start.</b> {@link CableFeature} reads {@link CableSettings} and {@link CableSecrets}, builds the shared
 *       {@link CableContext} and adds the routes. {@link CableService} is the application's API, and signs with {@link
 *       StreamSigner} and {@link TokenIssuer}.
 *   <li><b>Connecting.</b> {@link CableSocketRoute} accepts a WebSocket. {@link SseRoute} accepts an event stream, with
 *       {@link SseRequest} and {@link SseResponse}. Both get a {@link ConnectResult}, and make a {@link CableConnection}
 *       for the link and a {@link CableHandler} for the session.
 *   <li><b>Commands.</b> {@code CableHandler} queues each frame in order, and {@link CommandDispatcher} decodes and
 *       runs it. A refused command is a {@link CommandRejectedException}, which {@link CableMeters} counts.
 *   <li><b>Subscribing.</b> {@link SubscriptionTable} finds a {@link Channel} in the {@link ChannelRegistry}: a {@link
 *       BeanChannel} with its {@link ChannelMethod}s, one of the {@link BuiltInChannels}, or a {@link RemoteChannel}.
 *       The resulting {@link ChannelSubscription} has {@link SubscriptionStreams} and a {@link SubscriptionPresence}.
 *   <li><b>Delivering.</b> {@code SubscriptionStreams} gets each event of a topic, and puts an {@link OutgoingReply}
 *       into the session's outbox, which writes to the {@code CableConnection}. The package {@code codec} encodes it.
 *   <li><b>Ending and restoring.</b> {@link PingSchedule} times the pings, and {@link DisconnectNotice} is the last
 *       frame. {@link SessionSaver} keeps a {@link SavedSession} in the {@link SavedSessionStore} for a reconnect.
 * </ol>
 *
 * <p>The classes for other programs:
 *
 * <ul>
 *   <li><b>Broadcasts from outside.</b> {@link BackEndApi} takes them over HTTP, behind a {@link BearerKey}.
 *       {@link RedisAdapters} and {@link RedisBroadcastHandler} take them from Redis. {@link BroadcastParser} reads
 *       both. {@link RemoteDisconnects} closes a user's connections, finding them by their {@link UserAliases}.
 *   <li><b>Calls to a back end.</b> {@link RemoteBackEnd} asks whether a client may connect, while a {@link
 *       PreSessionBuffer} holds its frames. {@link RemoteConnection} keeps the back end's state, and {@link
 *       UnansweredSubscribes} tracks failed calls. The package {@code rpc} makes the calls.
 * </ul>
 */
@NullMarked
package io.cryo.internal.cable;

import org.jspecify.annotations.NullMarked;
