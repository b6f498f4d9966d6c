/**
 * The Java client. It uses the server's own outbox, frames, heartbeat and streams.
 *
 * <ul>
 *   <li>The API: {@link DefaultCryoClient} implements it, with the builder's {@link ClientOptions} and {@link
 *       ClientJson}. All clients share the threads of the {@link ClientRuntime}.
 *   <li>Connecting: the {@link ClientSession} asks the {@link Dialer} when and with which token to connect, and makes a
 *       {@link ClientConnection} for each attempt.
 *   <li>Receiving: the {@link ServerFrameHandler} acts on each frame, and {@link ClientEvents} passes the result to the
 *       listeners or to the package {@code rpc}.
 * </ul>
 */
@NullMarked
package io.cryo.internal.client;

import org.jspecify.annotations.NullMarked;
