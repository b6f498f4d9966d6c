package io.cryo.internal.json;

import io.cryo.internal.util.OptionalApi;
import jakarta.json.JsonException;
import jakarta.json.JsonObject;
import jakarta.json.JsonString;
import jakarta.json.JsonValue;
import jakarta.json.bind.Jsonb;
import jakarta.json.bind.JsonbBuilder;
import jakarta.json.bind.JsonbException;
import jakarta.json.spi.JsonProvider;
import jakarta.json.stream.JsonParser;
import jakarta.json.stream.JsonParserFactory;
import java.io.StringReader;
import java.lang.reflect.Type;
import java.util.Deque;
import java.util.HexFormat;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.concurrent.ConcurrentLinkedDeque;
import org.jspecify.annotations.Nullable;

/**
 * Parses, quotes and binds JSON. The runtime's JSON-P and JSON-B providers are costly to find, so each is found once, on
 * first use. Thread-safe.
 *
 * <p>The methods that work on strings alone also run where those APIs are absent. For that reason every {@code catch}
 * of one of their exceptions is in a nested class: the JVM loads a caught type together with the class that catches it.
 */
public final class Json {
    /** Deeper values would overflow the stack of a recursive reader. */
    public static final int MAX_DEPTH = 100;

    /** Text that is known to be valid JSON, which {@link #write} passes through. */
    public record Written(String text) {}

    private Json() {}

    public static JsonProvider provider() {
        return Parsing.PROVIDER;
    }

    /** Throws {@link IllegalStateException}, saying what to add, if the JSON-P API is present without a provider. */
    public static void requireProvider(String user) {
        ProviderCheck.require(user);
    }

    /** Whether the text is exactly one JSON value, nested no deeper than {@link #MAX_DEPTH}. */
    public static boolean isValid(String text) {
        return Parsing.isValid(text);
    }

    /** Parses a client's text, whose size the caller has limited. Returns empty unless {@link #isValid} holds. */
    public static Optional<JsonValue> parse(String text) {
        return isValid(text) ? Parsing.parse(text) : Optional.empty();
    }

    /** Parses a client's text as {@link #parse} does, and returns empty unless the value is an object. */
    public static Optional<JsonObject> parseObject(String text) {
        return parse(text).filter(JsonObject.class::isInstance).map(JsonObject.class::cast);
    }

    /** Returns a member of the object, or empty if the member is absent or is JSON's null. */
    public static Optional<JsonValue> member(JsonObject object, String name) {
        return Optional.ofNullable(object.get(name)).filter(value -> !JsonValue.NULL.equals(value));
    }

    /** Returns a string's content without quotes, and any other value's JSON text. */
    public static String unquoted(JsonValue value) {
        return value instanceof JsonString text ? text.getString() : value.toString();
    }

    /** Parses an object that we wrote ourselves, for code that needs it as a tree. */
    public static JsonObject toTree(JsonObjectWriter object) {
        return Parsing.parse(object.toString()).orElseThrow().asJsonObject();
    }

    /** Returns the text as a JSON string, quotes included. The result is also safe in JavaScript source. */
    public static String quote(String text) {
        StringBuilder json = new StringBuilder(text.length() + 2).append('"');
        for (int at = 0; at < text.length(); at++) {
            char c = text.charAt(at);
            switch (c) {
                case '"', '\\' -> json.append('\\').append(c);
                case '\n' -> json.append("\\n");
                default -> {
                    if (c < ' ' || c == 0x2028 || c == 0x2029) {
                        json.append("\\u").append(HexFormat.of().toHexDigits(c));
                    } else {
                        json.append(c);
                    }
                }
            }
        }
        return escapeLoneSurrogates(json.append('"').toString());
    }

    /** Writes a tree as text. Unlike {@code toString()}, this escapes unpaired surrogates, which UTF-8 cannot hold. */
    public static String serialize(JsonValue value) {
        return escapeLoneSurrogates(value.toString());
    }

    /** Whether the text has no unpaired surrogate. Cutting a string in JavaScript can leave one. */
    public static boolean isWellFormed(String text) {
        for (int at = 0; at < text.length(); at++) {
            if (Character.isSurrogate(text.charAt(at)) && Character.isBmpCodePoint(text.codePointAt(at++))) {
                return false;
            }
        }
        return true;
    }

    /** Writes each lone surrogate in a JSON text as an escape, since UTF-8 would turn it into a question mark. */
    public static String escapeLoneSurrogates(String json) {
        if (isWellFormed(json)) {
            return json;
        }
        StringBuilder escaped = new StringBuilder(json.length() + 8);
        json.codePoints().forEach(point -> {
            if (Character.getType(point) == Character.SURROGATE) {
                escaped.append("\\u").append(HexFormat.of().toHexDigits((char) point));
            } else {
                escaped.appendCodePoint(point);
            }
        });
        return escaped.toString();
    }

    /**
     * Writes any value through JSON-B.
     *
     * @throws IllegalArgumentException if JSON-B cannot
     */
    public static String write(@Nullable Object value) {
        if (value instanceof Written written) {
            return written.text();
        }
        return value == null ? "null" : escapeLoneSurrogates(Binding.write(value));
    }

    /**
     * Reads a value through JSON-B.
     *
     * @throws IllegalArgumentException if the text does not fit the type
     */
    public static <T> @Nullable T read(String json, Class<T> type) {
        @SuppressWarnings("unchecked") // Class.cast would refuse the wrapper object of a primitive type.
        T value = (T) read(json, (Type) type);
        return value;
    }

    /** Reads a value of a generic type, as {@link #read(String, Class)} does. */
    public static @Nullable Object read(String json, Type type) {
        return Binding.read(json, type);
    }

    /**
     * Reads a client's text as {@link #read(String, Type)} does, but refuses it if JSON-B would truncate or convert one
     * of its values.
     *
     * @throws IllegalArgumentException saying which value does not fit
     */
    public static @Nullable Object readExactly(String json, Type type) {
        JsonValue value = parse(json).orElseThrow(() -> new IllegalArgumentException("The text is not JSON"));
        ExactFit.misfit(value, type).ifPresent(path -> {
            throw new IllegalArgumentException(
                    "The value" + (path.isEmpty() ? "" : " at " + path) + " does not fit " + type.getTypeName());
        });
        return read(json, type);
    }

    /**
     * Uses the application's own {@code Jsonb} for all binding, until the returned action is run. Because {@code
     * Message.of} is static, this affects every server that shares this class, and the latest call wins.
     */
    public static Runnable use(Jsonb own) {
        Binding.OWN.addFirst(own);
        return () -> Binding.OWN.remove(own);
    }

    private static final class ProviderCheck {
        static void require(String user) {
            try {
                JsonProvider.provider();
            } catch (JsonException absent) {
                throw new IllegalStateException(OptionalApi.JSON_P.remedy(user), absent);
            }
        }
    }

    private static final class Parsing {
        static final JsonProvider PROVIDER = JsonProvider.provider();
        static final JsonParserFactory PARSERS = PROVIDER.createParserFactory(Map.of());

        static boolean isValid(String text) {
            try (JsonParser parser = PARSERS.createParser(new StringReader(text))) {
                int depth = 0;
                do {
                    switch (parser.next()) {
                        case START_ARRAY, START_OBJECT -> depth++;
                        case END_ARRAY, END_OBJECT -> depth--;
                        default -> {}
                    }
                } while (depth > 0 && depth <= MAX_DEPTH);
                return depth == 0 && !parser.hasNext();
            } catch (JsonException | NoSuchElementException invalid) {
                return false;
            }
        }

        static Optional<JsonValue> parse(String text) {
            try (JsonParser parser = PARSERS.createParser(new StringReader(text))) {
                parser.next();
                return Optional.of(parser.getValue());
            } catch (JsonException | UnsupportedOperationException | NumberFormatException hugeNumber) {
                return Optional.empty();
            }
        }
    }

    private static final class Binding {
        static final Deque<Jsonb> OWN = new ConcurrentLinkedDeque<>();
        private static volatile @Nullable Jsonb standard;

        static String write(Object value) {
            try {
                return current().toJson(value);
            } catch (JsonbException failure) {
                throw new IllegalArgumentException("JSON-B cannot write the value: " + failure.getMessage(), failure);
            }
        }

        static @Nullable Object read(String json, Type type) {
            try {
                return current().fromJson(json, type);
            } catch (JsonbException | JsonException failure) {
                throw new IllegalArgumentException("The JSON does not fit " + type.getTypeName(), failure);
            }
        }

        private static Jsonb current() {
            Jsonb own = OWN.peekFirst();
            Jsonb chosen = own != null ? own : standard;
            if (chosen == null) {
                try {
                    chosen = JsonbBuilder.create();
                } catch (JsonbException noImplementation) {
                    throw new IllegalStateException(
                            OptionalApi.JSON_B.remedy("Mapping objects to JSON"), noImplementation);
                }
                standard = chosen;
            }
            return chosen;
        }
    }
}
