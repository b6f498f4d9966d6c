package io.cryo.internal.cable.codec;

import io.cryo.internal.json.Json;
import jakarta.json.JsonObject;
import jakarta.json.JsonString;
import jakarta.json.JsonValue;
import java.util.Arrays;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * A command from a client, decoded from any encoding.
 *
 * @param identifier exactly as sent; empty for a ping or a pong
 */
public record CableCommand(Kind kind, String identifier, JsonObject fields) {
    private static final Map<String, Kind> KINDS =
            Arrays.stream(Kind.values()).collect(Collectors.toMap(Kind::wireName, kind -> kind));

    /** The commands of the protocol. */
    public enum Kind {
        SUBSCRIBE,
        UNSUBSCRIBE,
        MESSAGE,
        HISTORY,
        WHISPER,
        JOIN,
        LEAVE,
        PRESENCE,
        PING,
        PONG;

        public String wireName() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /**
     * Returns empty unless the value is an object with a known command and, if the command needs one, an identifier.
     */
    static Optional<CableCommand> of(JsonValue value) {
        if (!(value instanceof JsonObject fields)) {
            return Optional.empty();
        }
        Kind kind = KINDS.get(fields.getString("command", ""));
        if (kind == Kind.PING || kind == Kind.PONG) {
            return Optional.of(new CableCommand(kind, "", fields));
        }
        return kind != null && fields.get("identifier") instanceof JsonString identifier
                ? Optional.of(new CableCommand(kind, identifier.getString(), fields))
                : Optional.empty();
    }

    public JsonValue data() {
        return fields.getOrDefault("data", JsonValue.NULL);
    }

    /** Parses the data of a {@code message} command, which clients send as a string that contains a JSON object. */
    public Optional<JsonObject> actionData() {
        return data() instanceof JsonString text ? Json.parseObject(text.getString()) : Optional.empty();
    }

    /** Returns the data string unparsed, or an empty string if the data is not a string. */
    public String dataText() {
        return fields.getString("data", "");
    }

    public HistoryRequest history() {
        return HistoryRequest.of(fields.get("history"));
    }

    /** Returns the presence entry. A value that is not an object becomes an empty one, so that the join is refused. */
    public Optional<JsonObject> presence() {
        return Json.member(fields, "presence")
                .map(value -> value instanceof JsonObject presence ? presence : JsonValue.EMPTY_JSON_OBJECT);
    }
}
