/**
 * Cryo's own WebSocket implementation (RFC 6455) on a plain socket, which lets many frames share one write. The
 * standalone server always uses it, and a container does if {@link io.cryo.internal.transport.rfc6455.Transport} is
 * {@code direct}.
 *
 * <ul>
 *   <li>Opening: {@link io.cryo.internal.transport.rfc6455.Handshake} checks the request and makes the 101 response.
 *       {@link io.cryo.internal.transport.rfc6455.DirectLink} then runs the connection on a
 *       {@link io.cryo.internal.transport.rfc6455.RawSocket}.
 *   <li>Receiving: {@link io.cryo.internal.transport.rfc6455.FrameReader} turns bytes into messages.
 *   <li>Sending: {@link io.cryo.internal.transport.rfc6455.WebSocketFrames} frames messages, and
 *       {@link io.cryo.internal.transport.rfc6455.ControlWriter} writes pings, pongs and the close frame.
 *   <li>Compression (RFC 7692): {@link io.cryo.internal.transport.rfc6455.Compression} accepts a
 *       {@link io.cryo.internal.transport.rfc6455.DeflateOffer}, which gives the connection a
 *       {@link io.cryo.internal.transport.rfc6455.PerMessageDeflate}. {@link io.cryo.internal.transport.rfc6455.Zlib}
 *       deflates and inflates, and {@link io.cryo.internal.transport.rfc6455.PausableInput} stops the inflating while
 *       the session is behind.
 * </ul>
 */
@NullMarked
package io.cryo.internal.transport.rfc6455;

import org.jspecify.annotations.NullMarked;
