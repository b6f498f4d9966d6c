package io.cryo.internal.rpc;

import io.cryo.internal.json.Json;
import jakarta.json.JsonValue;
import jakarta.json.stream.JsonParser;
import java.io.StringReader;

/** Finds the id of a request that is too large to be read as a whole. */
final class RequestId {
    private static final int MAX_LENGTH = 256;

    private RequestId() {}

    /** JSON's null if there is no usable id, as the protocol prescribes. */
    static JsonValue find(String request) {
        try (JsonParser parser = Json.provider().createParser(new StringReader(request))) {
            int depth = 0;
            while (parser.hasNext() && depth <= Json.MAX_DEPTH) {
                JsonParser.Event event = parser.next();
                if (event == JsonParser.Event.START_OBJECT || event == JsonParser.Event.START_ARRAY) {
                    depth++;
                } else if (event == JsonParser.Event.END_OBJECT || event == JsonParser.Event.END_ARRAY) {
                    depth--;
                } else if (event == JsonParser.Event.KEY_NAME
                        && depth == 1
                        && parser.getString().equals("id")) {
                    return scalar(parser);
                }
            }
            return JsonValue.NULL;
        } catch (RuntimeException malformed) {
            return JsonValue.NULL;
        }
    }

    private static JsonValue scalar(JsonParser parser) {
        JsonParser.Event event = parser.next();
        boolean usable = (event == JsonParser.Event.VALUE_STRING || event == JsonParser.Event.VALUE_NUMBER)
                && parser.getString().length() <= MAX_LENGTH;
        return usable ? parser.getValue() : JsonValue.NULL;
    }
}
