/**
 * The interfaces between the protocols and whatever carries their bytes.
 *
 * <ul>
 *   <li>Receiving: a transport tells a {@link io.cryo.internal.transport.LinkListener} of each message. It joins
 *       fragments with {@link io.cryo.internal.transport.Fragments}, and checks text with
 *       {@link io.cryo.internal.transport.Utf8}.
 *   <li>Sending: a protocol writes to a {@link io.cryo.internal.transport.Link}. Each
 *       {@link io.cryo.internal.transport.WireMessage} has a {@link io.cryo.internal.transport.Payload} that sessions
 *       can share, and a {@link io.cryo.internal.transport.WriteCallback} reports the outcome.
 *   <li>Closing: {@link io.cryo.internal.transport.CloseCode} lists the codes, and a
 *       {@link io.cryo.internal.transport.CloseStatus} holds a code with its reason.
 * </ul>
 *
 * <p>The sub-packages implement links: {@code websocket} on Jakarta WebSocket, {@code rfc6455} on a plain socket, and
 * {@code servlet} on a servlet response. The last one also installs Cryo in a web application.
 */
@NullMarked
package io.cryo.internal.transport;

import org.jspecify.annotations.NullMarked;
