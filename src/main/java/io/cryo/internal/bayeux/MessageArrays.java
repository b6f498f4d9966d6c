package io.cryo.internal.bayeux;

import io.cryo.internal.json.Json;
import io.cryo.internal.transport.Payload;
import jakarta.json.JsonArray;
import jakarta.json.JsonObject;
import jakarta.json.JsonValue;
import java.util.List;
import java.util.Optional;

/**
 * Arrays of messages, as every transport carries them. Each outgoing message is encoded as an array of its own, so a
 * WebSocket can send it as it is, and a response can join several without parsing them.
 */
final class MessageArrays {
    private MessageArrays() {}

    /** Parses an array of messages or a single message. Returns empty for any other JSON. */
    static Optional<List<BayeuxCommand>> parse(String text) {
        return Json.parse(text)
                .<List<JsonValue>>map(value -> value instanceof JsonArray array ? array : List.of(value))
                .filter(entries -> entries.stream().allMatch(JsonObject.class::isInstance))
                .map(entries -> entries.stream()
                        .map(entry -> new BayeuxCommand(entry.asJsonObject()))
                        .toList());
    }

    /** Wraps the JSON text of one message in an array. */
    static Payload of(String message) {
        return Payload.text('[' + message + ']');
    }

    /** Joins encoded arrays, none of which may be empty, into one array. */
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
