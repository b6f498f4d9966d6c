package io.cryo.internal.cable.codec;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.internal.json.Json;
import jakarta.json.JsonArrayBuilder;
import jakarta.json.JsonObjectBuilder;
import jakarta.json.JsonValue;
import jakarta.json.stream.JsonParser;
import java.io.IOException;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import org.msgpack.core.MessageBufferPacker;
import org.msgpack.core.MessagePack;
import org.msgpack.core.MessagePackException;
import org.msgpack.core.MessageUnpacker;
import org.msgpack.value.Value;
import org.msgpack.value.ValueFactory;

/** Converts between JSON and MessagePack. */
final class MessagePackValues {
    private static final MessagePack.PackerConfig SMALL_BUFFER = new MessagePack.PackerConfig().withBufferSize(512);
    /** The longest MessagePack integer as text: a sign and twenty digits. */
    private static final int MAX_INTEGER_LENGTH = 21;

    private MessagePackValues() {}

    /** Converts text that is known to be valid JSON. */
    static Value fromJson(String json) {
        try (JsonParser parser = Json.provider().createParser(new StringReader(json))) {
            return valueAt(parser.next(), parser);
        }
    }

    static byte[] pack(Value... values) {
        try (MessageBufferPacker packer = SMALL_BUFFER.newBufferPacker()) {
            for (Value value : values) {
                packer.packValue(value);
            }
            return packer.toByteArray();
        } catch (IOException inMemory) {
            throw new UncheckedIOException(inMemory);
        }
    }

    private static Value valueAt(JsonParser.Event event, JsonParser parser) {
        return switch (event) {
            case START_OBJECT -> ValueFactory.newMap(itemsUntil(JsonParser.Event.END_OBJECT, parser), true);
            case START_ARRAY -> ValueFactory.newArray(itemsUntil(JsonParser.Event.END_ARRAY, parser), true);
            case KEY_NAME, VALUE_STRING -> ValueFactory.newString(Reply.withoutLoneSurrogates(parser.getString()));
            case VALUE_NUMBER -> number(parser.getString());
            case VALUE_TRUE, VALUE_FALSE -> ValueFactory.newBoolean(event == JsonParser.Event.VALUE_TRUE);
            default -> ValueFactory.newNil();
        };
    }

    private static Value[] itemsUntil(JsonParser.Event end, JsonParser parser) {
        List<Value> items = new ArrayList<>();
        for (JsonParser.Event event = parser.next(); event != end; event = parser.next()) {
            items.add(valueAt(event, parser));
        }
        return items.toArray(Value[]::new);
    }

    /** Converts a number to an integer if it fits one, and otherwise to the double that JavaScript would read. */
    private static Value number(String text) {
        if (text.length() <= MAX_INTEGER_LENGTH && text.chars().allMatch(c -> c == '-' || Character.isDigit(c))) {
            BigInteger integer = new BigInteger(text);
            if (integer.bitLength() < Long.SIZE || (integer.signum() > 0 && integer.bitLength() == Long.SIZE)) {
                return ValueFactory.newInteger(integer);
            }
        }
        return ValueFactory.newFloat(Double.parseDouble(text));
    }

    /**
     * Converts a client's bytes to JSON, with binary data in Base64. Empty unless they are one value that JSON can
     * hold.
     */
    static Optional<JsonValue> toJson(byte[] bytes) {
        try (MessageUnpacker unpacker = MessagePack.newDefaultUnpacker(bytes)) {
            JsonValue value = new BoundedUnpacker(unpacker, bytes.length).value(0);
            return unpacker.hasNext() ? Optional.empty() : Optional.of(value);
        } catch (IOException | MessagePackException | NumberFormatException malformed) {
            return Optional.empty();
        }
    }

    /**
     * Reads values within bounds. The library's own reader allocates any length that a header claims, and recurses
     * without a limit.
     */
    private record BoundedUnpacker(MessageUnpacker unpacker, int size) {
        JsonValue value(int depth) throws IOException {
            return switch (unpacker.getNextFormat().getValueType()) {
                case NIL -> {
                    unpacker.unpackNil();
                    yield JsonValue.NULL;
                }
                case BOOLEAN -> unpacker.unpackBoolean() ? JsonValue.TRUE : JsonValue.FALSE;
                case INTEGER -> Json.provider().createValue(unpacker.unpackBigInteger());
                case FLOAT -> Json.provider().createValue(unpacker.unpackDouble());
                case STRING -> Json.provider().createValue(text());
                case BINARY ->
                    Json.provider()
                            .createValue(Base64.getEncoder().encodeToString(bytes(unpacker.unpackBinaryHeader())));
                case ARRAY -> array(deeper(depth));
                case MAP -> object(deeper(depth));
                case EXTENSION -> throw new IOException("JSON has no extension types");
            };
        }

        private static int deeper(int depth) throws IOException {
            if (depth == Json.MAX_DEPTH) {
                throw new IOException("nested too deeply");
            }
            return depth + 1;
        }

        private JsonValue array(int depth) throws IOException {
            JsonArrayBuilder array = Json.provider().createArrayBuilder();
            for (int left = unpacker.unpackArrayHeader(); left > 0; left--) {
                array.add(value(depth));
            }
            return array.build();
        }

        private JsonValue object(int depth) throws IOException {
            JsonObjectBuilder object = Json.provider().createObjectBuilder();
            for (int left = unpacker.unpackMapHeader(); left > 0; left--) {
                object.add(text(), value(depth));
            }
            return object.build();
        }

        private String text() throws IOException {
            return new String(bytes(unpacker.unpackRawStringHeader()), UTF_8);
        }

        private byte[] bytes(int length) throws IOException {
            if (length > size - unpacker.getTotalReadBytes()) {
                throw new IOException("longer than its frame");
            }
            return unpacker.readPayload(length);
        }
    }
}
