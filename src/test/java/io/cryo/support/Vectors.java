package io.cryo.support;

import jakarta.json.Json;
import jakarta.json.JsonObject;
import jakarta.json.JsonReader;
import java.util.HexFormat;
import java.util.List;

/** Reads the test vectors in {@code src/test/resources/vectors}. */
public final class Vectors {
    private Vectors() {}

    public static JsonObject file(String name) {
        try (JsonReader reader = Json.createReader(Vectors.class.getResourceAsStream("/vectors/" + name + ".json"))) {
            return reader.readObject();
        }
    }

    public static List<JsonObject> list(JsonObject parent, String member) {
        return parent.getJsonArray(member).getValuesAs(JsonObject.class);
    }

    public static byte[] bytes(JsonObject vector, String member) {
        return HexFormat.of().parseHex(vector.getString(member));
    }
}
