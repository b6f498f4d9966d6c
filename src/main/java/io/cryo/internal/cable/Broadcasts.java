package io.cryo.internal.cable;

import io.cryo.internal.broker.Content;
import io.cryo.internal.broker.Publication;
import io.cryo.internal.json.Json;
import jakarta.json.JsonArray;
import jakarta.json.JsonObject;
import jakarta.json.JsonString;
import jakarta.json.JsonValue;
import java.util.List;

/** Reads the body of a broadcast request. */
final class Broadcasts {
    static final int MAX_BATCH = 10_000;

    /** One entry of a request. */
    sealed interface Order {}

    record Publish(Publication publication) implements Order {}

    record Disconnect(String user, boolean reconnect) implements Order {}

    private Broadcasts() {}

    /** Throws {@link IllegalArgumentException}, with a message for the sender, if any entry is malformed. */
    static List<Order> parse(String body) {
        JsonValue json = Json.parse(body)
                .orElseThrow(() -> new IllegalArgumentException("The body is not JSON, or is nested too deeply"));
        List<JsonValue> entries = json instanceof JsonArray batch ? batch : List.of(json);
        if (entries.size() > MAX_BATCH) {
            throw new IllegalArgumentException("A batch has at most " + MAX_BATCH + " entries");
        }
        return entries.stream().map(Broadcasts::order).toList();
    }

    /** A string as text, so that it stays one for the subscribers of other protocols. */
    static Content contentOf(JsonValue value) {
        return value instanceof JsonString text ? Content.text(text.getString()) : Content.json(value.toString());
    }

    private static Order order(JsonValue value) {
        if (!(value instanceof JsonObject entry)) {
            throw new IllegalArgumentException("A broadcast is an object");
        }
        return entry.containsKey("command") ? disconnect(entry) : publish(entry);
    }

    private static Order disconnect(JsonObject entry) {
        JsonObject payload = objectAt(entry, "payload");
        String user = payload.getString("identifier", "");
        if (!entry.getString("command", "").equals("disconnect") || user.isEmpty()) {
            throw new IllegalArgumentException("The only command is disconnect, whose payload has an identifier");
        }
        return new Disconnect(user, payload.getBoolean("reconnect", false));
    }

    private static Order publish(JsonObject entry) {
        JsonValue data = entry.get("data");
        if (!(entry.get("stream") instanceof JsonString stream) || data == null) {
            throw new IllegalArgumentException("A broadcast has a stream and data");
        }
        JsonObject meta = objectAt(entry, "meta");
        Content content = (data instanceof JsonString text ? unwrapped(text.getString()) : contentOf(data))
                .except(meta.getString("exclude_socket", null));
        return new Publish(
                meta.getBoolean("transient", false)
                        ? Publication.unstored(stream.getString(), content)
                        : Publication.stored(stream.getString(), content)
                                .withKey(meta.getString("idempotency_key", null)));
    }

    /** Data that is JSON, other than null, stands for that value. */
    private static Content unwrapped(String data) {
        String json = data.strip();
        if (json.equals("null") || !Json.isValid(data)) {
            return Content.text(data);
        }
        return json.startsWith("\"") ? contentOf(Json.parse(json).orElseThrow()) : Content.json(json);
    }

    private static JsonObject objectAt(JsonObject parent, String name) {
        return parent.get(name) instanceof JsonObject child ? child : JsonValue.EMPTY_JSON_OBJECT;
    }
}
