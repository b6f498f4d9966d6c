package io.cryo.internal.json;

import jakarta.json.JsonArray;
import jakarta.json.JsonNumber;
import jakarta.json.JsonObject;
import jakarta.json.JsonString;
import jakarta.json.JsonValue;
import jakarta.json.bind.annotation.JsonbCreator;
import jakarta.json.bind.annotation.JsonbProperty;
import jakarta.json.bind.annotation.JsonbSubtype;
import jakarta.json.bind.annotation.JsonbTypeInfo;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Field;
import java.lang.reflect.GenericArrayType;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.TypeVariable;
import java.lang.reflect.WildcardType;
import java.math.BigInteger;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Finds a value in a JSON document that JSON-B would silently change when binding it to a type. JSON-B truncates
 * numbers, reads any scalar as false or as a string, and takes the first character of a string for a char. Values that
 * the application converts itself, with an adapter, a deserializer or a format, are not checked. Thread-safe.
 */
public final class ExactFit {
    private static final Pattern WHOLE_NUMBER = Pattern.compile("-?[0-9]+(\\.0+)?");
    private static final Pattern CONVERTS =
            Pattern.compile("Jsonb(TypeAdapter|TypeDeserializer|NumberFormat|DateFormat|Transient)");
    private static final Map<Class<?>, Predicate<JsonValue>> SCALARS = new HashMap<>();

    static {
        scalar(json -> isWhole(json, Byte.SIZE), byte.class, Byte.class);
        scalar(json -> isWhole(json, Short.SIZE), short.class, Short.class);
        scalar(json -> isWhole(json, Integer.SIZE), int.class, Integer.class, OptionalInt.class);
        scalar(json -> isWhole(json, Long.SIZE), long.class, Long.class, OptionalLong.class);
        scalar(json -> !(json instanceof JsonNumber) || isWhole(json, Integer.MAX_VALUE), BigInteger.class);
        scalar(
                json -> json instanceof JsonNumber number && keepsMagnitude(number, (float) number.doubleValue()),
                float.class,
                Float.class);
        scalar(
                json -> json instanceof JsonNumber number && keepsMagnitude(number, number.doubleValue()),
                double.class,
                Double.class,
                OptionalDouble.class);
        scalar(json -> json.equals(JsonValue.TRUE) || json.equals(JsonValue.FALSE), boolean.class, Boolean.class);
        scalar(json -> json instanceof JsonString text && text.getString().length() == 1, char.class, Character.class);
        scalar(JsonString.class::isInstance, String.class);
    }

    /** The property types of each class, under normalized names that match for every JSON-B naming strategy. */
    private static final Map<Class<?>, Map<String, Type>> PROPERTIES = new ConcurrentHashMap<>();

    private ExactFit() {}

    private static void scalar(Predicate<JsonValue> fits, Class<?>... types) {
        Stream.of(types).forEach(type -> SCALARS.put(type, fits));
    }

    private static boolean isWhole(JsonValue json, int bits) {
        return json instanceof JsonNumber number
                && WHOLE_NUMBER.matcher(number.toString()).matches()
                && number.bigIntegerValue().bitLength() < bits;
    }

    /** Accepts the rounding of a floating-point number, unless it overflows to infinity or underflows to zero. */
    private static boolean keepsMagnitude(JsonNumber number, double rounded) {
        return Double.isFinite(rounded)
                && (rounded != 0 || number.bigDecimalValue().signum() == 0);
    }

    /** Returns the path of the first value that does not fit, such as {@code .lines[2].qty}, or "" for the root. */
    public static Optional<String> misfit(JsonValue json, Type type) {
        return misfit(json, type, Map.of());
    }

    private static Optional<String> misfit(JsonValue json, Type declared, Map<Type, Type> outer) {
        Map<Type, Type> variables = new HashMap<>(outer);
        Type type = resolve(declared, variables);
        Class<?> raw = bind(type, variables);
        if (json.equals(JsonValue.NULL)) {
            return raw.isPrimitive() ? Optional.of("") : Optional.empty();
        }
        Predicate<JsonValue> scalar = SCALARS.get(raw);
        if (scalar != null) {
            return scalar.test(json) ? Optional.empty() : Optional.of("");
        }
        if (raw == Optional.class) {
            return misfit(json, raw.getTypeParameters()[0], variables);
        }
        if (json instanceof JsonArray array && (raw.isArray() || Collection.class.isAssignableFrom(raw))) {
            Type element = type instanceof GenericArrayType generic
                    ? generic.getGenericComponentType()
                    : raw.isArray() ? raw.getComponentType() : Collection.class.getTypeParameters()[0];
            return first(IntStream.range(0, array.size())
                    .mapToObj(i -> misfit(array.get(i), element, variables).map(rest -> "[" + i + "]" + rest)));
        }
        if (json instanceof JsonObject object && !isConverted(raw)) {
            Class<?> actual = bind(subtypeOf(raw, object), variables);
            Function<String, Type> typeOf = Map.class.isAssignableFrom(raw)
                    ? name -> Map.class.getTypeParameters()[1]
                    : name -> PROPERTIES
                            .computeIfAbsent(actual, ExactFit::propertiesOf)
                            .getOrDefault(normalized(name), Object.class);
            return first(object.entrySet().stream()
                    .map(member -> misfit(member.getValue(), typeOf.apply(member.getKey()), variables)
                            .map(rest -> "." + member.getKey() + rest)));
        }
        return Optional.empty();
    }

    private static Optional<String> first(Stream<Optional<String>> paths) {
        return paths.filter(Optional::isPresent).findFirst().flatMap(found -> found);
    }

    private static Type resolve(Type type, Map<Type, Type> variables) {
        if (type instanceof WildcardType wildcard) {
            return resolve(wildcard.getUpperBounds()[0], variables);
        }
        return type instanceof TypeVariable ? variables.getOrDefault(type, Object.class) : type;
    }

    /** Records what the type variables of a type and of its supertypes stand for, and returns its class. */
    private static Class<?> bind(Type type, Map<Type, Type> variables) {
        if (type instanceof GenericArrayType) {
            return Object[].class;
        }
        Class<?> raw = (Class<?>) (type instanceof ParameterizedType generic ? generic.getRawType() : type);
        if (type instanceof ParameterizedType generic) {
            Type[] arguments = Stream.of(generic.getActualTypeArguments())
                    .map(argument -> resolve(argument, variables))
                    .toArray(Type[]::new);
            for (int i = 0; i < arguments.length; i++) {
                variables.put(raw.getTypeParameters()[i], arguments[i]);
            }
        }
        if (!SCALARS.containsKey(raw)) {
            Stream.concat(Stream.ofNullable(raw.getGenericSuperclass()), Stream.of(raw.getGenericInterfaces()))
                    .forEach(supertype -> bind(supertype, variables));
        }
        return raw;
    }

    private static Class<?> subtypeOf(Class<?> type, JsonObject object) {
        JsonbTypeInfo info = type.getAnnotation(JsonbTypeInfo.class);
        String alias = info == null ? "" : object.getString(info.key().isEmpty() ? "@type" : info.key(), "");
        for (JsonbSubtype subtype : info == null ? new JsonbSubtype[0] : info.value()) {
            if (subtype.alias().equals(alias) && subtype.type() != type) {
                return subtypeOf(subtype.type(), object);
            }
        }
        return type;
    }

    /**
     * Finds a class's properties. As in JSON-B, a setter overrides a field, and a creator's parameter overrides both.
     */
    private static Map<String, Type> propertiesOf(Class<?> type) {
        Map<String, Type> properties = new HashMap<>();
        if (type.getName().startsWith("java.") || type.getName().startsWith("jakarta.")) {
            return properties;
        }
        Map<String, Field> fields = new HashMap<>();
        for (Class<?> level = type; level != null; level = level.getSuperclass()) {
            Stream.of(level.getDeclaredFields())
                    .filter(field -> !Modifier.isStatic(field.getModifiers()))
                    .forEach(field -> fields.putIfAbsent(normalized(field.getName()), field));
        }
        fields.forEach((name, field) -> add(properties, name, field.getGenericType(), Stream.of(field)));
        for (Method setter : type.getMethods()) {
            if (setter.getName().startsWith("set") && setter.getParameterCount() == 1 && !setter.isBridge()) {
                String name = normalized(setter.getName().substring(3));
                add(
                        properties,
                        name,
                        setter.getGenericParameterTypes()[0],
                        Stream.concat(Stream.of(setter), Stream.ofNullable(fields.get(name))));
            }
        }
        Stream.concat(Stream.of(type.getDeclaredConstructors()), Stream.of(type.getDeclaredMethods()))
                .filter(creator -> creator.isAnnotationPresent(JsonbCreator.class))
                .flatMap(creator -> Stream.of(creator.getParameters()))
                .forEach(parameter ->
                        add(properties, parameter.getName(), parameter.getParameterizedType(), Stream.of(parameter)));
        return properties;
    }

    private static void add(
            Map<String, Type> properties, String name, Type type, Stream<? extends AnnotatedElement> declarations) {
        List<? extends AnnotatedElement> all = declarations.toList();
        String given = all.stream()
                .flatMap(element -> Stream.ofNullable(element.getAnnotation(JsonbProperty.class)))
                .map(JsonbProperty::value)
                .filter(renamed -> !renamed.isEmpty())
                .findFirst()
                .orElse(name);
        properties.put(normalized(given), all.stream().anyMatch(ExactFit::isConverted) ? Object.class : type);
    }

    private static boolean isConverted(AnnotatedElement element) {
        return Stream.of(element.getAnnotations())
                .anyMatch(annotation -> CONVERTS.matcher(
                                annotation.annotationType().getSimpleName())
                        .matches());
    }

    private static String normalized(String name) {
        return name.replace("_", "").replace("-", "").replace(" ", "").toLowerCase(Locale.ROOT);
    }
}
