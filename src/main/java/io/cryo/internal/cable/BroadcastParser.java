package io.cryo.internal.cable;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.internal.broker.Content;
import io.cryo.internal.broker.Publication;
import io.cryo.internal.cable.codec.Reply;
import io.cryo.internal.json.Json;
import jakarta.json.JsonArray;
import jakarta.json.JsonObject;
import jakarta.json.JsonString;
import jakarta.json.JsonValue;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Parses AnyCable's broadcast payload, which has the same format over HTTP and Redis. For malformed input the methods
 * throw {@link IllegalArgumentException} with a message for the sender. A field of an unexpected type is either
 * converted or refused, and never ignored.
 */
final class BroadcastParser {
    static final int MAX_BATCH = 10_000;

    /** One entry of a broadcast payload: a message to publish, or a user to disconnect. */
    sealed interface Instruction {
        /** Returns the bytes that count against the size limit of a topic's message. */
        long size();
    }

    record Publish(Publication publication) implements Instruction {
        @Override
        public long size() {
            Content content = publication.content();
            // Publishing allows a few bytes beside the payload, which covers an excluded session's id and a type.
            return content.payload().size() + (content.extraSize() > MAX_FREE_EXTRAS ? content.extraSize() : 0);
        }
    }

    record DisconnectUser(String user, boolean reconnect) implements Instruction {
        @Override
        public long size() {
            return user.getBytes(UTF_8).length + 1L;
        }
    }

    private static final int MAX_FREE_EXTRAS = 256;

    private BroadcastParser() {}

    /** Parses all entries of a request, and throws if any is malformed, so that none of a bad batch is published. */
    static List<Instruction> parse(String body) {
        List<JsonValue> entries = entriesOf(body);
        if (entries.size() > MAX_BATCH) {
            throw new IllegalArgumentException("A batch has at most " + MAX_BATCH + " entries");
        }
        return entries.stream().map(BroadcastParser::instruction).toList();
    }

    static List<JsonValue> entriesOf(String body) {
        JsonValue json = Json.parse(body)
                .orElseThrow(() -> new IllegalArgumentException("The body is not JSON, or is nested too deeply"));
        return json instanceof JsonArray batch ? batch : List.of(json);
    }

    /** Converts a value to a topic's content. A JSON string becomes text, as subscribers of other protocols expect. */
    static Content contentOf(JsonValue value) {
        return value instanceof JsonString text ? Content.string(text.getString()) : Content.json(value.toString());
    }

    /** Does what {@link #contentOf} does for valid JSON text, and keeps that text's formatting. */
    static Content contentOfJson(String json) {
        return json.startsWith("\"") ? contentOf(Json.parse(json).orElseThrow()) : Content.json(json);
    }

    static Instruction instruction(JsonValue value) {
        if (!(value instanceof JsonObject entry)) {
            throw new IllegalArgumentException("A broadcast is an object");
        }
        return entry.containsKey("command") ? disconnect(entry) : publish(entry);
    }

    private static Instruction disconnect(JsonObject entry) {
        JsonObject payload = objectAt(entry, "payload");
        String user = textAt(payload, "identifier").orElse("");
        if (!entry.getString("command", "").equals("disconnect") || user.isEmpty()) {
            throw new IllegalArgumentException("The only command is disconnect, whose payload has an identifier");
        }
        return new DisconnectUser(user, flagAt(payload, "reconnect", false));
    }

    private static Instruction publish(JsonObject entry) {
        JsonValue data = entry.get("data");
        if (!(entry.get("stream") instanceof JsonString stream) || data == null) {
            throw new IllegalArgumentException("A broadcast has a stream and data");
        }
        JsonObject meta = objectAt(entry, "meta");
        Content content = (data instanceof JsonString text ? contentOfData(text.getString()) : contentOf(data))
                .except(textAt(meta, "exclude_socket").orElse(null))
                .withMetadata(textAt(meta, "broadcast_type")
                        .filter(type -> !type.isEmpty())
                        .map(type -> Map.of(Reply.TYPE_METADATA, type))
                        .orElse(Map.of()));
        return new Publish(
                flagAt(meta, "transient", false)
                        ? Publication.unstored(stream.getString(), content)
                        : Publication.stored(stream.getString(), content)
                                .withKey(textAt(meta, "idempotency_key").orElse(null)));
    }

    /** Converts the string in {@code data}. If it holds JSON other than null, that value is what is broadcast. */
    private static Content contentOfData(String data) {
        String json = data.strip();
        return json.equals("null") || !Json.isValid(data) ? Content.string(data) : contentOfJson(json);
    }

    /** Reads an optional object. An empty array is accepted too, because PHP writes an empty map that way. */
    private static JsonObject objectAt(JsonObject parent, String name) {
        JsonValue value = Json.member(parent, name)
                .filter(given -> !JsonValue.EMPTY_JSON_ARRAY.equals(given))
                .orElse(JsonValue.EMPTY_JSON_OBJECT);
        if (value instanceof JsonObject child) {
            return child;
        }
        throw new IllegalArgumentException(name + " must be an object");
    }

    /** Reads an optional string. A number is accepted too, as its digits. */
    private static Optional<String> textAt(JsonObject parent, String name) {
        return Json.member(parent, name).map(value -> switch (value.getValueType()) {
            case STRING -> ((JsonString) value).getString();
            case NUMBER -> value.toString();
            default -> throw new IllegalArgumentException(name + " must be a string");
        });
    }

    /** Reads an optional boolean, which may also be written as a string, or as 1 or 0. */
    static boolean flagAt(JsonObject parent, String name, boolean fallback) {
        return Json.member(parent, name)
                .map(Json::unquoted)
                .map(word -> switch (word) {
                    case "true", "1" -> true;
                    case "false", "0" -> false;
                    default -> throw new IllegalArgumentException(name + " must be true or false");
                })
                .orElse(fallback);
    }
}
