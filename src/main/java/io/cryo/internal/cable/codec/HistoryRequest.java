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
 * A client's request for the messages that it has missed.
 *
 * @param since the time in Unix seconds from which to replay the streams that have no position; 0 for none
 * @param resumesAll whether the client was receiving every stream before, so that a stream which the request does not
 *     cover may have lost messages
 */
public record HistoryRequest(long since, Map<String, Position> positions, boolean resumesAll) {
    public static final HistoryRequest NONE = new HistoryRequest(0, Map.of(), false);

    /** The latest time accepted. It is in the year 5138, and does not overflow when converted to milliseconds. */
    private static final long LATEST = 100_000_000_000L;

    public HistoryRequest {
        since = Math.max(0, Math.min(since, LATEST));
    }

    /**
     * Reads a command's {@code history}. Malformed input must lead to {@code reject_history}, so a bad position becomes
     * one that no stream has, and any other fault becomes a request that covers no stream.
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

    /** Treats false as absent too, because AnyCable's client sends that when it does not ask by time. */
    private static boolean isAbsent(@Nullable JsonValue value) {
        return value == null || JsonValue.NULL.equals(value) || JsonValue.FALSE.equals(value);
    }

    private static Position positionOf(JsonValue value) {
        return value instanceof JsonObject position && whole(position.get("offset")) >= 0
                ? new Position(position.getString("epoch", ""), whole(position.get("offset")))
                : new Position("", 0);
    }

    /**
     * Reads a whole number, or returns -1. It goes through a double, as converting {@code 1e999999999} takes minutes.
     */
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
