package io.cryo.internal.json;

import jakarta.json.JsonValue;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Writes one JSON object as text. This is how the server and the Java client write their own messages.
 *
 * <p>JSON-P's builders are not used for this, because they cannot embed a payload that is already JSON without parsing
 * it, and because they need a provider. This class needs neither a provider nor the JSON-P API on the class path.
 *
 * <p>Members appear in the order in which they were first added, and adding a name again replaces its value. Names and
 * strings are always escaped; only {@link #addRaw} trusts its caller. Not thread-safe.
 */
public final class JsonObjectWriter {
    /** The JSON text of each member's value, by the member's name. */
    private final Map<String, String> members = new LinkedHashMap<>();

    /** Starts an object with a string member for each entry of the map. */
    public static JsonObjectWriter of(Map<String, String> strings) {
        JsonObjectWriter object = new JsonObjectWriter();
        strings.forEach(object::add);
        return object;
    }

    /** Adds a string. A null string adds no member, which suits the optional fields of a protocol. */
    public JsonObjectWriter add(String name, @Nullable String text) {
        return text == null ? this : addRaw(name, Json.quote(text));
    }

    public JsonObjectWriter add(String name, long number) {
        return addRaw(name, Long.toString(number));
    }

    public JsonObjectWriter add(String name, boolean flag) {
        return addRaw(name, Boolean.toString(flag));
    }

    /** Adds a nested object as it is now. Later changes to that object have no effect here. */
    public JsonObjectWriter add(String name, JsonObjectWriter object) {
        return addRaw(name, object.toString());
    }

    /** Adds a value that JSON-P has parsed, such as the id of a request. A null reference adds no member. */
    public JsonObjectWriter addValue(String name, @Nullable JsonValue value) {
        return value == null ? this : addRaw(name, Json.serialize(value));
    }

    /** Adds an array of strings. */
    public JsonObjectWriter addStrings(String name, Collection<String> texts) {
        return addArray(name, texts.stream().map(Json::quote));
    }

    /** Adds an array of objects. */
    public JsonObjectWriter addObjects(String name, Stream<JsonObjectWriter> objects) {
        return addArray(name, objects.map(JsonObjectWriter::toString));
    }

    private JsonObjectWriter addArray(String name, Stream<String> elements) {
        return addRaw(name, elements.collect(Collectors.joining(",", "[", "]")));
    }

    /** Embeds text that the caller knows to be one valid JSON value, without parsing it. Null adds no member. */
    public JsonObjectWriter addRaw(String name, @Nullable String json) {
        if (json != null) {
            members.put(name, json);
        }
        return this;
    }

    public JsonObjectWriter remove(String name) {
        members.remove(name);
        return this;
    }

    /** Returns the object as JSON text, with no white space between its tokens. */
    @Override
    public String toString() {
        StringBuilder json = new StringBuilder(128).append('{');
        members.forEach((name, value) -> json.append(json.length() > 1 ? "," : "")
                .append(Json.quote(name))
                .append(':')
                .append(value));
        return json.append('}').toString();
    }
}
