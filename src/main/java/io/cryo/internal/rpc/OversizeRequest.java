package io.cryo.internal.rpc;

import io.cryo.internal.json.Json;
import jakarta.json.JsonValue;
import jakarta.json.stream.JsonParser;
import java.io.StringReader;
import java.util.Optional;

/** Skims a text that is too large to be read as a whole, so that its caller gets an error instead of waiting. */
final class OversizeRequest {
    private static final int MAX_ID_LENGTH = 256;

    private OversizeRequest() {}

    /** Empty if the text is no request; JSON's null for a batch, or a request without a usable id. */
    static Optional<JsonValue> idOf(String text) {
        JsonValue id = JsonValue.NULL;
        boolean hasVersion = false;
        boolean hasMethod = false;
        try (JsonParser parser = Json.provider().createParser(new StringReader(text))) {
            int memberDepth = parser.next() == JsonParser.Event.START_ARRAY ? 2 : 1;
            String member = "";
            for (int depth = 1; depth > 0 && depth <= Json.MAX_DEPTH; ) {
                JsonParser.Event event = parser.next();
                switch (event) {
                    case START_OBJECT, START_ARRAY -> depth++;
                    case END_OBJECT, END_ARRAY -> depth--;
                    case KEY_NAME -> member = depth == memberDepth ? parser.getString() : "";
                    case VALUE_STRING, VALUE_NUMBER -> {
                        hasVersion |= member.equals("jsonrpc");
                        hasMethod |= member.equals("method");
                        if (depth == 1
                                && member.equals("id")
                                && parser.getString().length() <= MAX_ID_LENGTH) {
                            id = parser.getValue();
                        }
                    }
                    default -> {}
                }
            }
        } catch (RuntimeException malformed) {
            return Optional.of(id);
        }
        return hasVersion && hasMethod ? Optional.of(id) : Optional.empty();
    }
}
