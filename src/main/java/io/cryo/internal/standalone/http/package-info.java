/**
 * The standalone server's HTTP/1.1 and TLS, on Grizzly's sockets.
 *
 * <ul>
 *   <li>Listening: {@link io.cryo.internal.standalone.http.HttpListener} opens the port that
 *       {@link io.cryo.internal.standalone.http.ListenerSettings} names.
 *       {@link io.cryo.internal.standalone.http.PemTls} reads the certificate, and
 *       {@link io.cryo.internal.standalone.http.ReloadingTls} keeps it current.
 *   <li>Each connection is a {@link io.cryo.internal.standalone.http.GrizzlySocket} with an
 *       {@link io.cryo.internal.standalone.http.HttpConnection}.
 *       {@link io.cryo.internal.standalone.http.PendingConnections} bounds those that have not sent a whole request.
 *   <li>Reading: {@link io.cryo.internal.standalone.http.RequestParser} makes a
 *       {@link io.cryo.internal.standalone.http.RequestHead} or throws
 *       {@link io.cryo.internal.http.BadRequestException}, and
 *       {@link io.cryo.internal.standalone.http.BodyCollector} gathers the body.
 *   <li>Answering: a {@link io.cryo.internal.standalone.http.GrizzlyExchange} writes a
 *       {@link io.cryo.internal.standalone.http.ResponseHead} and a body, or stays open as a
 *       {@link io.cryo.internal.standalone.http.GrizzlyResponseLink}.
 *       {@link io.cryo.internal.standalone.http.WebSocketUpgrader} completes an upgrade.
 * </ul>
 */
@NullMarked
package io.cryo.internal.standalone.http;

import org.jspecify.annotations.NullMarked;
