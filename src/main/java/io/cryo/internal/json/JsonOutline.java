package io.cryo.internal.json;

import jakarta.json.JsonValue;
import jakarta.json.stream.JsonParser;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * A few members of each message in a request that is too large to be parsed into a tree. A protocol uses them to send
 * an error with the right id, so that the client neither waits for ever nor keeps resending the request.
 *
 * @param isArray whether the text is an array of messages rather than a single message
 * @param objects the wanted members of each object, as far as the text was read
 * @param isMalformed whether reading stopped at a syntax error or at nesting deeper than {@link Json#MAX_DEPTH}
 */
public record JsonOutline(boolean isArray, List<Map<String, JsonValue>> objects, boolean isMalformed) {
    /**
     * Streams through an object, or an array of objects, and keeps the strings and numbers that have one of the names.
     *
     * @param maxValueLength a longer value is kept as JSON's null
     * @param maxObjects reading stops once one more object than this has been found
     */
    public static JsonOutline read(String text, Set<String> names, int maxValueLength, int maxObjects) {
        List<Map<String, JsonValue>> objects = new ArrayList<>();
        boolean isArray = text.stripLeading().startsWith("[");
        int memberDepth = isArray ? 2 : 1;
        int depth = 0;
        try (JsonParser parser = Json.provider().createParser(new StringReader(text))) {
            String wanted = null;
            do {
                JsonParser.Event event = parser.next();
                switch (event) {
                    case START_OBJECT, START_ARRAY -> {
                        if (++depth == memberDepth && event == JsonParser.Event.START_OBJECT) {
                            objects.add(new HashMap<>());
                        }
                    }
                    case END_OBJECT, END_ARRAY -> depth--;
                    case VALUE_STRING, VALUE_NUMBER -> {
                        if (wanted != null) {
                            boolean fits = parser.getString().length() <= maxValueLength;
                            objects.get(objects.size() - 1).put(wanted, fits ? parser.getValue() : JsonValue.NULL);
                        }
                    }
                    default -> {}
                }
                boolean isMemberName = event == JsonParser.Event.KEY_NAME && depth == memberDepth;
                wanted = isMemberName && names.contains(parser.getString()) ? parser.getString() : null;
            } while (depth > 0 && depth <= Json.MAX_DEPTH && objects.size() <= maxObjects);
        } catch (RuntimeException malformed) {
            // The providers throw different exceptions for bad input.
            return new JsonOutline(isArray, objects, true);
        }
        return new JsonOutline(isArray, objects, depth > Json.MAX_DEPTH);
    }
}
