package io.cryo;

import io.cryo.internal.json.Json;
import io.cryo.internal.util.OptionalApi;
import java.lang.reflect.Type;

/**
 * The CDI event for a text message from a Cryo client, once the extensions have let it pass. Like every event of a
 * {@link CryoSession}, it is fired in order on a worker thread.
 *
 * <pre>{@code void said(@Observes TextReceived event) { ... }}</pre>
 */
public record TextReceived(CryoSession session, String text) {
    /**
     * The text as an object, read through JSON-B.
     *
     * @throws IllegalArgumentException if the text is not JSON, is {@code null}, or has a value that does not fit its
     *     field exactly, such as 1.9 for an {@code int}
     */
    public <T> T as(Class<T> type) {
        return as((Type) type);
    }

    /** Like {@link #as(Class)}, for a generic type such as {@code new TypeLiteral<List<Order>>() {}.getType()}. */
    @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"}) // As in JSON-B itself, a Type names no T.
    public <T> T as(Type type) {
        OptionalApi.JSON_B.require("Reading a text as a type");
        Object value = Json.readExactly(text, type);
        if (value == null) {
            throw new IllegalArgumentException("The text is null, not a " + type.getTypeName());
        }
        return (T) value;
    }
}
