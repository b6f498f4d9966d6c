/**
 * Makes calls to an AnyCable back end. An {@link RpcRequest} waits in the {@link RpcCallQueue}, within the limits of
 * {@link RpcSettings}. The {@link HttpRpcTransport} then sends it, in the format of
 * {@link RpcJson}. The call ends in an {@link RpcReply} or an {@link RpcFailure}, and {@link RpcMeters} records which.
 */
@NullMarked
package io.cryo.internal.cable.rpc;

import org.jspecify.annotations.NullMarked;
