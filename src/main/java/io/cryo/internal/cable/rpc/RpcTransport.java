package io.cryo.internal.cable.rpc;

import java.util.Map;
import java.util.concurrent.CompletableFuture;

/**
 * Carries calls to a back end. Limits, deadlines, retries and metrics are the {@link RpcCallQueue}'s, so another transport,
 * such as gRPC, needs only this interface. Safe from any thread.
 */
interface RpcTransport extends AutoCloseable {
    /**
     * Makes one attempt, without blocking and without ever sending the request twice.
     *
     * @return fails with an {@link RpcFailure}; cancelling it abandons the attempt
     */
    CompletableFuture<RpcReply> send(RpcRequest request, Map<String, String> traceHeaders);

    @Override
    void close();
}
