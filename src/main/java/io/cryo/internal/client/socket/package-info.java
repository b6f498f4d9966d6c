/**
 * The Java client's WebSocket, on nothing but {@code java.base}. The JDK's own is not used: its module is not resolved
 * for an application on the module path, it refuses to send a password to a proxy, and it rejects the host names with
 * an underscore that Docker makes.
 *
 * <ul>
 *   <li>Where to connect: an {@link UpgradeRequest} names the {@link HostAndPort} and perhaps an {@link HttpProxy}.
 *   <li>Bytes: a {@link ClientSocket} runs on the shared {@link SelectorLoop}, through a {@link TlsLayer} for wss.
 *   <li>The upgrade: {@link ClientHandshake} reads the answers with a {@link ResponseReader}, and may fail with a
 *       {@link RefusedException}.
 *   <li>Messages: {@link WebSocketLink} frames them, and is the entry point.
 * </ul>
 */
@NullMarked
package io.cryo.internal.client.socket;

import org.jspecify.annotations.NullMarked;
