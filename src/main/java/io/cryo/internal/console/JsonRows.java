package io.cryo.internal.console;

import io.cryo.internal.json.Json;
import jakarta.json.JsonArray;
import jakarta.json.JsonArrayBuilder;
import jakarta.json.JsonObject;
import jakarta.json.JsonObjectBuilder;
import jakarta.json.JsonValue;
import java.time.Instant;
import java.util.Comparator;
import java.util.stream.Stream;

/** Builds and reads the JSON that the console's nodes and its page exchange. */
final class JsonRows {
    private JsonRows() {}

    static JsonObjectBuilder object() {
        return Json.provider().createObjectBuilder();
    }

    static JsonObjectBuilder copy(JsonObject object) {
        return Json.provider().createObjectBuilder(object);
    }

    static JsonArray array(Stream<? extends JsonValue> values) {
        JsonArrayBuilder array = Json.provider().createArrayBuilder();
        values.forEachOrdered(array::add);
        return array.build();
    }

    static JsonArray texts(Stream<String> texts) {
        return array(texts.map(Json.provider()::createValue));
    }

    /** A node's answer that consists of rows. */
    static JsonObjectBuilder of(Stream<JsonObject> rows) {
        return object().add("rows", array(rows));
    }

    /** The rows of a node's answer. */
    static Stream<JsonObject> in(JsonObject answer) {
        return answer.get("rows") instanceof JsonArray rows
                ? rows.getValuesAs(JsonObject.class).stream()
                : Stream.empty();
    }

    /** Orders rows by their time, oldest first. */
    static Comparator<JsonObject> byTime() {
        return Comparator.comparing(row -> Instant.parse(row.getString("time")));
    }
}
