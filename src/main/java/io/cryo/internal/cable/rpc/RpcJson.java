package io.cryo.internal.cable.rpc;

import io.cryo.internal.json.Json;
import io.cryo.internal.json.JsonObjectWriter;
import jakarta.json.JsonArray;
import jakarta.json.JsonObject;
import jakarta.json.JsonString;
import jakarta.json.JsonValue;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Writes requests and reads replies in the JSON format of AnyCable's HTTP RPC. */
final class RpcJson {
    private RpcJson() {}

    static String write(RpcRequest request) {
        JsonObjectWriter json = new JsonObjectWriter();
        if (request instanceof RpcRequest.Command command) {
            json.add("command", command.command())
                    .add("identifier", command.identifier())
                    .add("connection_identifiers", command.identifiers());
            if (!command.data().isEmpty()) {
                json.add("data", command.data());
            }
        } else if (request instanceof RpcRequest.Disconnect disconnect) {
            json.add("identifiers", disconnect.identifiers()).addStrings("subscriptions", disconnect.subscriptions());
        }
        RpcRequest.Env env = request.env();
        JsonObjectWriter envJson =
                new JsonObjectWriter().add("url", env.url()).add("headers", JsonObjectWriter.of(env.headers()));
        if (!env.connectionState().isEmpty()) {
            envJson.add("cstate", JsonObjectWriter.of(env.connectionState()));
        }
        if (!env.subscriptionState().isEmpty()) {
            envJson.add("istate", JsonObjectWriter.of(env.subscriptionState()));
        }
        return json.add("env", envJson).toString();
    }

    /** Parses a reply. An absent or null member counts as empty; one of the wrong type throws {@link RpcFailure}. */
    static RpcReply read(String body) {
        if (!(Json.parse(body).orElse(null) instanceof JsonObject reply)) {
            throw new RpcFailure(RpcFailure.Reason.BAD_REPLY, "its reply is not a JSON object");
        }
        JsonObject env = object(reply, "env");
        return new RpcReply(
                status(reply),
                text(reply, "error_msg"),
                text(reply, "identifiers"),
                texts(reply, "transmissions"),
                state(env, "cstate"),
                state(env, "istate"),
                new RpcReply.StreamChanges(
                        flag(reply, "stop_streams"), texts(reply, "stopped_streams"), texts(reply, "streams")),
                presence(object(reply, "presence")),
                flag(reply, "disconnect"));
    }

    /** Reads the status by number or by name, since a Ruby back end with an older Protobuf library sends the name. */
    private static RpcReply.Status status(JsonObject reply) {
        return switch (Json.member(reply, "status").map(JsonValue::toString).orElse("0")) {
            case "0", "\"ERROR\"" -> RpcReply.Status.ERROR;
            case "1", "\"SUCCESS\"" -> RpcReply.Status.SUCCESS;
            case "2", "\"FAILURE\"" -> RpcReply.Status.FAILURE;
            default -> throw wrong("status");
        };
    }

    private static Optional<RpcReply.PresenceChange> presence(JsonObject presence) {
        if (presence.isEmpty()) {
            return Optional.empty();
        }
        String type = text(presence, "type");
        if (!type.equals("join") && !type.equals("leave")) {
            throw wrong("presence");
        }
        return Optional.of(
                new RpcReply.PresenceChange(type.equals("join"), text(presence, "id"), text(presence, "info")));
    }

    private static Map<String, String> state(JsonObject env, String name) {
        Map<String, String> state = new HashMap<>();
        object(env, name)
                .forEach((key, value) -> state.put(
                        key,
                        JsonValue.NULL.equals(value)
                                ? ""
                                : as(JsonString.class, value, name).getString()));
        return state;
    }

    private static String text(JsonObject parent, String name) {
        return Json.member(parent, name)
                .map(value -> as(JsonString.class, value, name).getString())
                .orElse("");
    }

    private static List<String> texts(JsonObject parent, String name) {
        return Json.member(parent, name).stream()
                .flatMap(value -> as(JsonArray.class, value, name).stream())
                .map(entry -> as(JsonString.class, entry, name).getString())
                .toList();
    }

    private static boolean flag(JsonObject parent, String name) {
        JsonValue value = Json.member(parent, name).orElse(JsonValue.FALSE);
        if (!JsonValue.TRUE.equals(value) && !JsonValue.FALSE.equals(value)) {
            throw wrong(name);
        }
        return JsonValue.TRUE.equals(value);
    }

    private static JsonObject object(JsonObject parent, String name) {
        return as(JsonObject.class, Json.member(parent, name).orElse(JsonValue.EMPTY_JSON_OBJECT), name);
    }

    private static <T extends JsonValue> T as(Class<T> type, JsonValue value, String name) {
        if (!type.isInstance(value)) {
            throw wrong(name);
        }
        return type.cast(value);
    }

    private static RpcFailure wrong(String name) {
        return new RpcFailure(RpcFailure.Reason.BAD_REPLY, "the member " + name + " of its reply has a wrong value");
    }
}
