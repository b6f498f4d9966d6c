package io.cryo.internal.rpc;

import io.cryo.internal.session.Session;
import io.cryo.rpc.RpcException;
import jakarta.json.JsonObject;
import jakarta.json.JsonString;
import jakarta.json.JsonStructure;
import jakarta.json.JsonValue;
import java.util.Optional;
import java.util.concurrent.CompletionStage;

/**
 * One JSON-RPC request, with helpers that read the named parameters of the server's own methods.
 *
 * @param replied completes once the reply, if one is due, is in the session's outbox
 */
record RpcCall(Session session, JsonStructure params, CompletionStage<Void> replied) {
    static RpcException invalid(String problem) {
        return new RpcException(RpcException.INVALID_PARAMS, problem);
    }

    Optional<JsonValue> value(String name) {
        if (!(params instanceof JsonObject named)) {
            throw invalid("The parameters must be an object");
        }
        return Optional.ofNullable(named.get(name));
    }

    /** Reads a parameter of that type. JSON's null counts as absent. */
    <T extends JsonValue> Optional<T> optional(String name, Class<T> type) {
        Optional<JsonValue> value = value(name).filter(json -> json.getValueType() != JsonValue.ValueType.NULL);
        if (value.isPresent() && !type.isInstance(value.get())) {
            throw invalid("The parameter " + name + " has the wrong type");
        }
        return value.map(type::cast);
    }

    Optional<String> optionalText(String name) {
        return optional(name, JsonString.class).map(JsonString::getString);
    }

    String text(String name) {
        return optionalText(name).orElseThrow(() -> missing(name));
    }

    static RpcException missing(String name) {
        return invalid("The parameter " + name + " is missing");
    }
}
