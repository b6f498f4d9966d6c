package io.cryo.internal.rpc;

import java.util.concurrent.CompletionStage;

/** A JSON-RPC method that a client can call: one of the application's, or one of the server's own. */
@FunctionalInterface
interface Procedure {
    /**
     * Runs the method, in a callback of the calling session.
     *
     * @return the result as JSON text
     */
    CompletionStage<String> call(RpcCall call) throws Exception;
}
