package io.cryo.internal.auth.jwt;

import io.cryo.Identity;
import io.cryo.internal.auth.TokenDeclinedException;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The claims of a token, read leniently: issuers nest them, and give them types, in many ways. */
record Claims(Map<String, Object> all) {
    /** The end of the year 9999. Later times are cut to this, so that they can still be counted in milliseconds. */
    private static final double LAST_SECOND = 253_402_300_799d;

    /** A time in seconds since 1970. Throws {@link TokenDeclinedException} if the claim is there but is no number. */
    Optional<Instant> time(String name) {
        Object value = all.get(name);
        if (value != null && !(value instanceof Number)) {
            throw new TokenDeclinedException("its " + name + " is not a number");
        }
        return Optional.ofNullable((Number) value)
                .map(seconds ->
                        Instant.ofEpochSecond((long) Math.max(0, Math.min(seconds.doubleValue(), LAST_SECOND))));
    }

    /** The texts and whole numbers at a path, with arrays unpacked. */
    List<String> texts(String path) {
        return at(all, path)
                .flatMap(Claims::elements)
                .filter(value -> value instanceof String || value instanceof Long)
                .map(Object::toString)
                .filter(text -> !text.isEmpty())
                .toList();
    }

    /**
     * The roles at a path. The claim may be an array, a list in one string, an object whose keys are roles, or a
     * boolean whose name is the role.
     */
    Stream<String> roles(String path) {
        return at(all, path).flatMap(value -> {
            if (value instanceof String text) {
                // In an LDAP name such as cn=admins,dc=example, a comma does not separate roles.
                return Pattern.compile(text.contains("=") ? " " : "[ ,\\[\\]\"]")
                        .splitAsStream(text)
                        .filter(word -> !word.isEmpty());
            }
            if (value instanceof Map<?, ?> object) {
                return object.entrySet().stream()
                        .filter(role -> role.getValue() instanceof Map || Boolean.TRUE.equals(role.getValue()))
                        .map(role -> role.getKey().toString());
            }
            return Boolean.TRUE.equals(value)
                    ? Stream.of(path.substring(Math.max(path.lastIndexOf('.'), path.lastIndexOf('/')) + 1))
                    : elements(value).filter(String.class::isInstance).map(String.class::cast);
        });
    }

    /** Follows a dotted path, through arrays too. A name may itself hold dots, as a URL or a client's id does. */
    private static Stream<Object> at(Object parent, String path) {
        return elements(parent).flatMap(element -> {
            if (!(element instanceof Map<?, ?> object)) {
                return Stream.empty();
            }
            if (object.containsKey(path)) {
                return Stream.<Object>ofNullable(object.get(path));
            }
            return IntStream.range(0, path.length())
                    .filter(dot -> path.charAt(dot) == '.')
                    .boxed()
                    .flatMap(dot -> Stream.<Object>ofNullable(object.get(path.substring(0, dot)))
                            .flatMap(inner -> at(inner, path.substring(dot + 1))));
        });
    }

    private static Stream<Object> elements(Object value) {
        return value instanceof Collection<?> array
                ? array.stream().flatMap(Stream::<Object>ofNullable)
                : Stream.of(value);
    }

    /** The identity with each text, number and flag as an attribute. */
    Identity addTo(Identity identity) {
        Identity described = identity;
        for (Map.Entry<String, Object> claim : all.entrySet()) {
            Object value = claim.getKey().equals("aud") && claim.getValue() instanceof List<?> list && list.size() == 1
                    ? list.get(0)
                    : claim.getValue();
            if (value instanceof String || value instanceof Number || value instanceof Boolean) {
                described = described.withAttribute(claim.getKey(), value.toString());
            }
        }
        return described;
    }
}
