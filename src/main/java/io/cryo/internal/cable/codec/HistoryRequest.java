package io.cryo.internal.cable.codec;

import io.cryo.topic.Position;
import jakarta.json.JsonNumber;
import jakarta.json.JsonObject;
import jakarta.json.JsonString;
import jakarta.json.JsonValue;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a client has missed.
 *
 * @param since Unix seconds, for the streams without a position; 0 for none
 * @param resumesAll whether the client has followed every stream before, so that one left out may have lost messages
 */
public record HistoryRequest(long since, Map<String, Position> positions, boolean resumesAll) {
    public static final HistoryRequest NONE = new HistoryRequest(0, Map.of(), false);

    /** In the year 5138, and small enough to count in milliseconds. */
    private static final long LATEST = 100_000_000_000L;

    public HistoryRequest {
        since = Math.max(0, Math.min(since, LATEST));
    }

    /**
     * Reads a command's {@code history}. What is malformed gets {@code reject_history}: a position becomes one that no
     * stream has, and anything else a request that covers no stream.
     */
    static HistoryRequest of(@Nullable JsonValue value) {
        if (isAbsent(value)) {
            return NONE;
        }
        if (!(value instanceof JsonObject history)
                || !(isAbsent(history.get("streams")) || history.get("streams") instanceof JsonObject)
                || !(isAbsent(history.get("since")) || whole(history.get("since")) >= 0)) {
            return new HistoryRequest(0, Map.of(), true);
        }
        Map<String, Position> positions = new HashMap<>();
        if (history.get("streams") instanceof JsonObject streams) {
            streams.forEach((stream, position) -> positions.put(stream, positionOf(position)));
        }
        return new HistoryRequest(whole(history.get("since")), positions, false);
    }

    /** AnyCable's client writes false for a time that it does not ask by. */
    private static boolean isAbsent(@Nullable JsonValue value) {
        return value == null || JsonValue.NULL.equals(value) || JsonValue.FALSE.equals(value);
    }

    private static Position positionOf(JsonValue value) {
        return value instanceof JsonObject position && whole(position.get("offset")) >= 0
                ? new Position(position.getString("epoch", ""), whole(position.get("offset")))
                : new Position("", 0);
    }

    /** Through a double, because {@code 1e999999999} would take minutes to become a long. */
    private static long whole(@Nullable JsonValue value) {
        if (value instanceof JsonString text && text.getString().matches("[0-9]{1,18}")) {
            return Long.parseLong(text.getString());
        }
        return value instanceof JsonNumber number ? (long) number.doubleValue() : -1;
    }

    public boolean isEmpty() {
        return since == 0 && positions.isEmpty();
    }
}
