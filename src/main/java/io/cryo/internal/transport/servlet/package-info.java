/**
 * Cryo inside a web application, on the standard servlet API.
 *
 * <ul>
 *   <li>Starting: {@link io.cryo.internal.transport.servlet.CryoInitializer} adds a
 *       {@link io.cryo.internal.transport.servlet.WebModule}, which starts the server and registers
 *       {@link io.cryo.internal.transport.servlet.CryoFilter} ahead of the application's filters.
 *       {@link io.cryo.internal.transport.servlet.PathClashes} warns of paths that the application serves too.
 *   <li>Every request: the filter passes it to {@link io.cryo.internal.transport.servlet.RequestRouter}, and
 *       {@link io.cryo.internal.transport.servlet.Requests} copies it. A request for one of Cryo's routes goes through
 *       the application's filters in a {@link io.cryo.internal.transport.servlet.FilterPass}, where they see a
 *       {@link io.cryo.internal.transport.servlet.FilterResponse}.
 *   <li>Logins: {@link io.cryo.internal.transport.servlet.ContainerLogins} adopts the container's login, with
 *       {@link io.cryo.internal.transport.servlet.LoginState}, {@link io.cryo.internal.transport.servlet.JwtPrincipal}
 *       and {@link io.cryo.internal.transport.servlet.CallerContext}.
 *   <li>WebSocket: an {@link io.cryo.internal.transport.servlet.Upgrader} completes the upgrade.
 *       {@link io.cryo.internal.transport.servlet.ContainerUpgrader} uses Jakarta WebSocket.
 *       {@link io.cryo.internal.transport.servlet.DirectUpgrader} uses the servlet upgrade, whose
 *       {@link io.cryo.internal.transport.servlet.DirectUpgradeHandler} opens an
 *       {@link io.cryo.internal.transport.servlet.UpgradedSocket} that writes to an
 *       {@link io.cryo.internal.transport.servlet.UpgradedOutput}.
 *   <li>HTTP: a {@link io.cryo.internal.transport.servlet.ServletExchange} runs on an
 *       {@link io.cryo.internal.transport.servlet.AsyncRequest}. It reads a
 *       {@link io.cryo.internal.transport.servlet.ServletRequestBody} with a
 *       {@link io.cryo.internal.transport.servlet.BodyReader} and answers with a
 *       {@link io.cryo.internal.transport.servlet.BodyWriter}. A response that stays open is a
 *       {@link io.cryo.internal.transport.servlet.ServletResponseLink}.
 * </ul>
 */
@NullMarked
package io.cryo.internal.transport.servlet;

import org.jspecify.annotations.NullMarked;
