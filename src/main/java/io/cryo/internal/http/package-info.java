/**
 * HTTP requests and routes, written once for containers and the standalone server.
 *
 * <ul>
 *   <li>A server copies what arrives into a {@link io.cryo.internal.http.Request}, to which
 *       {@link io.cryo.internal.http.TrustedProxies} applies the forwarding headers. A container may add a
 *       {@link io.cryo.internal.http.ContainerLogin}.
 *   <li>{@link io.cryo.internal.http.Routes} makes a {@link io.cryo.internal.http.RouteChoice}. A
 *       {@link io.cryo.internal.http.WebSocketRoute} answers with an {@link io.cryo.internal.http.Upgrade}, and an
 *       {@link io.cryo.internal.http.HttpRoute} is given an {@link io.cryo.internal.http.Exchange}.
 *   <li>An HTTP route reads its input with {@link io.cryo.internal.http.Form} and
 *       {@link io.cryo.internal.http.BodyDecoder}, which may throw a {@link io.cryo.internal.http.BadRequestException}.
 *       The route answers with a {@link io.cryo.internal.http.Response}, or keeps
 *       the response open as a {@link io.cryo.internal.http.ResponseLink}, usually for an
 *       {@link io.cryo.internal.http.EventStream}.
 * </ul>
 */
@NullMarked
package io.cryo.internal.http;

import org.jspecify.annotations.NullMarked;
