package io.cryo.internal.rpc;

import io.cryo.internal.beans.BadArgumentsException;
import io.cryo.internal.beans.ExceptionUnwrapper;
import io.cryo.internal.json.Json;
import io.cryo.internal.json.JsonObjectWriter;
import io.cryo.internal.util.Log;
import io.cryo.rpc.RpcException;
import io.cryo.topic.TopicException;
import jakarta.json.JsonValue;
import org.jspecify.annotations.Nullable;

/** Writes JSON-RPC responses, and maps exceptions to their errors. */
final class RpcResponses {
    static final int PARSE_ERROR = -32700;
    static final int INVALID_REQUEST = -32600;
    static final int METHOD_NOT_FOUND = -32601;
    static final int INTERNAL_ERROR = -32603;

    private static final Log LOG = Log.of(RpcResponses.class);

    private RpcResponses() {}

    /** Starts a JSON-RPC message. Clients recognise one by its first member, so the version must come first. */
    static JsonObjectWriter envelope() {
        return new JsonObjectWriter().add("jsonrpc", "2.0");
    }

    static String result(JsonValue id, String json) {
        return envelope().addValue("id", id).addRaw("result", json).toString();
    }

    static String error(JsonValue id, int code, String message) {
        return error(id, code, message, null);
    }

    private static String error(JsonValue id, int code, String message, @Nullable String dataJson) {
        JsonObjectWriter error =
                new JsonObjectWriter().add("code", code).add("message", message).addRaw("data", dataJson);
        return envelope().addValue("id", id).add("error", error).toString();
    }

    /** Writes the error for a failed call. An unexpected exception is logged, and the client sees none of its text. */
    static String failure(JsonValue id, String method, Throwable thrown) {
        Throwable failure = ExceptionUnwrapper.unwrap(thrown);
        String message = String.valueOf(failure.getMessage());
        if (failure instanceof RpcException declared) {
            try {
                return error(
                        id,
                        declared.code(),
                        message,
                        declared.data().map(Json::write).orElse(null));
            } catch (IllegalArgumentException unwritable) {
                return failure(id, method, unwritable);
            }
        }
        if (failure instanceof BadArgumentsException bad) {
            JsonObjectWriter data = new JsonObjectWriter()
                    .addObjects(
                            "violations",
                            bad.violations().stream()
                                    .map(each -> new JsonObjectWriter()
                                            .add("path", each.path())
                                            .add("message", each.message())));
            return error(
                    id, RpcException.INVALID_PARAMS, message, bad.violations().isEmpty() ? null : data.toString());
        }
        if (failure instanceof TopicException refused) {
            return error(id, codeOf(refused.reason()), message);
        }
        LOG.warn("The call of " + method + " failed", failure);
        return error(id, INTERNAL_ERROR, "Internal error");
    }

    private static int codeOf(TopicException.Reason reason) {
        return switch (reason) {
            case DENIED -> RpcException.DENIED;
            case UNAVAILABLE -> RpcException.UNAVAILABLE;
            case LIMIT -> RpcException.LIMIT;
        };
    }
}
