package io.cryo.internal.console;

import jakarta.json.JsonNumber;
import jakarta.json.JsonObject;
import jakarta.json.JsonString;
import java.util.List;
import java.util.Optional;

/**
 * The JSON object that a request to the API carries. Reading a field that is missing or wrong throws an
 * {@link ApiException}.
 */
record RequestBody(JsonObject json) {
    /** Refuses fields that the request does not have, so that a misspelt one is not ignored. */
    RequestBody withOnly(String... names) {
        if (!List.of(names).containsAll(json.keySet())) {
            throw new ApiException(400, "The body may only have the fields " + String.join(", ", names));
        }
        return this;
    }

    Optional<String> optionalText(String name) {
        return json.containsKey(name) ? Optional.of(text(name)) : Optional.empty();
    }

    String text(String name) {
        if (json.get(name) instanceof JsonString text && !text.getString().isEmpty()) {
            return text.getString();
        }
        throw new ApiException(400, name + " must be a string that is not empty");
    }

    int number(String name, int fallback, int min, int max) {
        if (!json.containsKey(name)) {
            return fallback;
        }
        if (json.get(name) instanceof JsonNumber number
                && number.isIntegral()
                && number.doubleValue() >= min
                && number.doubleValue() <= max) {
            return number.intValue();
        }
        throw new ApiException(400, name + " must be a whole number from " + min + " to " + max);
    }
}
