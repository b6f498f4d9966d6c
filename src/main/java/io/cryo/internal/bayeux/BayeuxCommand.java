package io.cryo.internal.bayeux;

import io.cryo.internal.json.Json;
import jakarta.json.JsonArray;
import jakarta.json.JsonObject;
import jakarta.json.JsonString;
import jakarta.json.JsonValue;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A message from a client. It is only known to be a JSON object, so each accessor checks what it reads. */
record BayeuxCommand(JsonObject json) {
    /** The fields that every reply repeats from its request. */
    static final List<String> ECHOED_FIELDS = List.of("id", "channel", "clientId");

    private static final int MAX_SECRETS = 16;

    /** Shorter strings are not hidden in the log, because replacing each occurrence would garble the line. */
    private static final int MIN_SECRET_LENGTH = 4;

    /** What a message asks for, judged by its channel. Access checks and handlers must agree on this. */
    enum Kind {
        HANDSHAKE,
        CONNECT,
        SUBSCRIBE,
        UNSUBSCRIBE,
        DISCONNECT,
        OTHER_META,
        SERVICE,
        PUBLISH
    }

    Kind kind() {
        String channel = channel();
        return switch (channel) {
            case "/meta/handshake" -> Kind.HANDSHAKE;
            case "/meta/connect" -> Kind.CONNECT;
            case "/meta/subscribe" -> Kind.SUBSCRIBE;
            case "/meta/unsubscribe" -> Kind.UNSUBSCRIBE;
            case "/meta/disconnect" -> Kind.DISCONNECT;
            default -> {
                if (ChannelNames.isMeta(channel)) {
                    yield Kind.OTHER_META;
                }
                yield ChannelNames.isService(channel) ? Kind.SERVICE : Kind.PUBLISH;
            }
        };
    }

    String channel() {
        return text("channel").orElse("");
    }

    Optional<String> clientId() {
        return text("clientId");
    }

    Optional<String> text(String field) {
        return textOf(json.get(field));
    }

    static Optional<String> textOf(@Nullable JsonValue value) {
        return value instanceof JsonString text ? Optional.of(text.getString()) : Optional.empty();
    }

    /** Reads any value but null as text, so that a credential of the wrong type is refused rather than ignored. */
    static Optional<String> anyTextOf(@Nullable JsonValue value) {
        return Optional.ofNullable(value)
                .filter(given -> given.getValueType() != JsonValue.ValueType.NULL)
                .map(Json::unquoted);
    }

    /** Throws if the message has an {@code error}, which is how a Faye extension on either side rejects a message. */
    BayeuxCommand requireNoError() {
        JsonValue error = json.get("error");
        Optional<String> rejection = anyTextOf(error)
                .filter(text -> error instanceof JsonString ? !text.isEmpty() : !text.matches("false|0"));
        if (rejection.isPresent()) {
            throw BayeuxError.verbatim(rejection.get());
        }
        return this;
    }

    /** Returns a field, and throws if it is absent or null. */
    JsonValue required(String field) {
        return Json.member(json, field).orElseThrow(() -> BayeuxError.missing(field));
    }

    /** Reads a string or an array of strings. Any other entry is returned as its JSON text, which is no valid name. */
    List<String> texts(String field) {
        JsonValue value = json.get(field);
        if (value == null) {
            return List.of();
        }
        List<JsonValue> entries = value instanceof JsonArray array ? array : List.of(value);
        return entries.stream().map(Json::unquoted).toList();
    }

    /** Returns the channels of a subscribe or unsubscribe. Other kinds have none, even if they carry the field. */
    List<String> subscriptions() {
        Kind kind = kind();
        return kind == Kind.SUBSCRIBE || kind == Kind.UNSUBSCRIBE ? texts("subscription") : List.of();
    }

    /** Returns the fields that the reply to this message repeats, in the order in which the reply has them. */
    Map<String, JsonValue> echoedFields() {
        Map<String, JsonValue> echoed = new LinkedHashMap<>();
        ECHOED_FIELDS.forEach(field -> echoed.put(field, json.get(field)));
        if (kind() == Kind.SUBSCRIBE || kind() == Kind.UNSUBSCRIBE) {
            echoed.put("subscription", json.get("subscription"));
        }
        echoed.values().removeIf(Objects::isNull);
        return echoed;
    }

    JsonObject ext() {
        return object("ext");
    }

    /** Reads a number, which may be written as a string. Returns empty for null, and throws for anything else. */
    OptionalLong number(String object, String field) {
        Optional<String> text = anyTextOf(object(object).get(field));
        try {
            // Parse it as a double, because computing the exact value of 1e999999999 would take very long.
            return text.isEmpty() ? OptionalLong.empty() : OptionalLong.of((long) Double.parseDouble(text.get()));
        } catch (NumberFormatException notANumber) {
            throw BayeuxError.badRequest(object + "." + field + " must be a number");
        }
    }

    private JsonObject object(String field) {
        return json.get(field) instanceof JsonObject object ? object : JsonValue.EMPTY_JSON_OBJECT;
    }

    /** Returns the strings that may be credentials, so that they can be hidden when an exception is logged. */
    String[] secrets() {
        return Stream.concat(
                        Stream.of("clientId", "signature").map(this::text),
                        ext().values().stream().limit(MAX_SECRETS).map(BayeuxCommand::textOf))
                .flatMap(Optional::stream)
                .filter(text -> text.length() >= MIN_SECRET_LENGTH)
                .toArray(String[]::new);
    }

    /** Leaves out the content, which holds credentials. */
    @Override
    public String toString() {
        return kind().name();
    }
}
