package io.cryo.internal.rpc;

import java.util.concurrent.CompletionStage;

/** Something that a client can call. */
@FunctionalInterface
interface Procedure {
    /**
     * Runs in the session's callback.
     *
     * @return the result as JSON text
     */
    CompletionStage<String> call(RpcCall call) throws Exception;
}
