package io.cryo.internal.bayeux;

import io.cryo.internal.json.Json;
import io.cryo.internal.transport.Payload;
import jakarta.json.JsonArray;
import jakarta.json.JsonObject;
import jakarta.json.JsonValue;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;

/**
 * Arrays of messages, as every transport carries them. Each outgoing message is encoded as an array of its own, so a
 * WebSocket can send it as it is, and a response can join several without parsing them.
 */
final class Frames {
    private Frames() {}

    /** The messages of an array, or the one of an object; empty for anything else. */
    static Optional<List<Command>> parse(String text) {
        return Json.parse(text)
                .<List<JsonValue>>map(value -> value instanceof JsonArray array ? array : List.of(value))
                .filter(entries -> entries.stream().allMatch(JsonObject.class::isInstance))
                .map(entries -> entries.stream()
                        .map(entry -> new Command(entry.asJsonObject()))
                        .toList());
    }

    static Payload of(JsonObject message) {
        return Payload.text('[' + write(message) + ']');
    }

    /** JSON that survives UTF-8, which half a surrogate pair, as JavaScript's slicing leaves it, would not. */
    static String write(JsonValue value) {
        String json = value.toString();
        if (isWellFormed(json)) {
            return json;
        }
        StringBuilder escaped = new StringBuilder(json.length() + 8);
        json.codePoints().forEach(point -> {
            if (isLoneSurrogate(point)) {
                escaped.append("\\u").append(HexFormat.of().toHexDigits((char) point));
            } else {
                escaped.appendCodePoint(point);
            }
        });
        return escaped.toString();
    }

    static boolean isWellFormed(String text) {
        return text.codePoints().noneMatch(Frames::isLoneSurrogate);
    }

    private static boolean isLoneSurrogate(int point) {
        return point >= Character.MIN_SURROGATE && point <= Character.MAX_SURROGATE;
    }

    /** One array with the elements of all, none of which is empty. */
    static Payload join(List<Payload> frames) {
        if (frames.size() == 1) {
            return frames.get(0);
        }
        int size = 1 + frames.stream().mapToInt(frame -> frame.size() - 1).sum();
        byte[] joined = new byte[Math.max(size, 2)];
        int at = 0;
        for (Payload frame : frames) {
            joined[at] = ',';
            System.arraycopy(frame.bytes(), 1, joined, at + 1, frame.size() - 2);
            at += frame.size() - 1;
        }
        joined[0] = '[';
        joined[joined.length - 1] = ']';
        return Payload.utf8(joined);
    }
}
