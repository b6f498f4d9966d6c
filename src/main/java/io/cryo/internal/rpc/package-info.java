/**
 * Serves JSON-RPC 2.0 inside Cryo's text messages.
 *
 * <ol>
 *   <li>{@link RpcFeature} installs {@link RpcExtension}, which picks the requests out of a session's received texts.
 *   <li>Each request becomes an {@link RpcCall} to a {@link Procedure}: a {@link BeanProcedure} of the application, one
 *       of the {@link TopicProcedures}, or {@link TokenRefresh}.
 *   <li>{@link RpcResponses} writes the result or the error. {@link NotificationSink} sends a subscription's events.
 * </ol>
 */
@NullMarked
package io.cryo.internal.rpc;

import org.jspecify.annotations.NullMarked;
