package io.cryo.internal.beans;

import io.cryo.internal.json.Json;
import jakarta.json.JsonNumber;
import jakarta.json.JsonString;
import jakarta.json.JsonValue;
import jakarta.json.bind.annotation.JsonbProperty;
import java.lang.reflect.Parameter;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A parameter that a client supplies. It is never given null: one that may be left out is an {@link Optional}.
 *
 * @param name empty if the class was compiled without names
 * @param type without any {@code Optional} around it
 */
record JsonParameter(int index, String name, Type type, boolean optional) {
    private static final Pattern WHOLE_NUMBER = Pattern.compile("-?[0-9]{1,19}(\\.0+)?");
    private static final Map<Type, Integer> WHOLE_NUMBER_BITS = Map.of(
            byte.class,
            8,
            Byte.class,
            8,
            short.class,
            16,
            Short.class,
            16,
            int.class,
            32,
            Integer.class,
            32,
            long.class,
            64,
            Long.class,
            64);

    static JsonParameter of(int index, Parameter parameter) {
        JsonbProperty renamed = parameter.getAnnotation(JsonbProperty.class);
        String name = renamed != null ? renamed.value() : parameter.isNamePresent() ? parameter.getName() : "";
        return parameter.getParameterizedType() instanceof ParameterizedType generic
                        && generic.getRawType() == Optional.class
                ? new JsonParameter(index, name, generic.getActualTypeArguments()[0], true)
                : new JsonParameter(index, name, parameter.getParameterizedType(), false);
    }

    Object read(@Nullable JsonValue json) throws BadArgumentsException {
        Object value = json == null || json.getValueType() == JsonValue.ValueType.NULL ? null : convert(json);
        if (optional) {
            return Optional.ofNullable(value);
        }
        if (value == null) {
            throw new BadArgumentsException(label() + " is missing");
        }
        return value;
    }

    private @Nullable Object convert(JsonValue json) throws BadArgumentsException {
        if (type instanceof Class<?> plain && JsonValue.class.isAssignableFrom(plain) && plain.isInstance(json)) {
            return json;
        }
        if (hasRightKind(json)) {
            try {
                return Json.read(json.toString(), type);
            } catch (RuntimeException mismatch) {
                throw wrongType();
            }
        }
        throw wrongType();
    }

    /** JSON-B would quietly cut a number to fit, and read any scalar as false or as text. */
    private boolean hasRightKind(JsonValue json) {
        Integer bits = WHOLE_NUMBER_BITS.get(type);
        if (bits != null) {
            return json instanceof JsonNumber number
                    && WHOLE_NUMBER.matcher(number.toString()).matches()
                    && number.bigIntegerValue().bitLength() < bits;
        }
        if (type == boolean.class || type == Boolean.class) {
            return json.equals(JsonValue.TRUE) || json.equals(JsonValue.FALSE);
        }
        if (type == String.class) {
            return json instanceof JsonString;
        }
        return !(type instanceof Class<?> plain && plain.isPrimitive() && plain != char.class)
                || json instanceof JsonNumber;
    }

    private BadArgumentsException wrongType() {
        return new BadArgumentsException(label() + " has the wrong type");
    }

    private String label() {
        return name.isEmpty() ? "A parameter" : "The parameter " + name;
    }
}
