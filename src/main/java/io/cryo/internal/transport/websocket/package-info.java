/**
 * Implements {@link io.cryo.internal.transport.Link} on the standard Jakarta WebSocket API.
 *
 * <ul>
 *   <li>Opening: a route's {@link io.cryo.internal.transport.websocket.AcceptedUpgrade} reaches the endpoint through
 *         {@link io.cryo.internal.transport.websocket.UpgradeConfigurator}. The endpoint is {@code CryoEndpoint} for
 *         Cryo, and {@link io.cryo.internal.transport.websocket.RouteEndpoint} for the other protocols.
 *   <li>Receiving: {@link io.cryo.internal.transport.websocket.MessageReceiver} joins fragments within the size limit,
 *         and {@link io.cryo.internal.transport.websocket.ReadPause} slows down a client that sends too fast.
 *   <li>Sending: {@link io.cryo.internal.transport.websocket.SessionLink} is the link, and {@code BatchWrite} sends a
 *         batch one message at a time where the container cannot take it in one write.
 *   <li>Closing: {@link io.cryo.internal.transport.websocket.SessionCloser}.
 * </ul>
 */
@NullMarked
package io.cryo.internal.transport.websocket;

import org.jspecify.annotations.NullMarked;
