package io.cryo.internal.cable;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.Identity;
import io.cryo.internal.json.Json;
import jakarta.json.JsonValue;
import java.util.Base64;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The names by which a remote disconnect may call a user.
 *
 * @param railsIds whether Rails' own adapter is read, which names a connection by the values of its identifiers
 */
record UserAliases(boolean railsIds) {
    /** Starts the name of the stream on which Rails sends a connection's remote disconnect. */
    static final String RAILS_PREFIX = "action_cable/";

    /** The attribute, and a token's claim, that holds AnyCable's identifiers. */
    static final String IDENTIFIERS = "ext";

    /** The identity's own name comes first. A token can have a subject beside AnyCable's identifiers. */
    List<String> of(Identity identity) {
        Stream<String> names = Stream.of(identity.name(), identity.attributes().getOrDefault(IDENTIFIERS, ""))
                .filter(name -> !name.isEmpty());
        return (railsIds ? names.flatMap(name -> Stream.of(name, RAILS_PREFIX + railsId(name))) : names)
                .distinct()
                .toList();
    }

    /** Rails' {@code connection_identifier}. A name that is not a JSON object stands for a single identifier. */
    private static String railsId(String name) {
        return Json.parseObject(name)
                .map(identifiers -> identifiers.values().stream()
                        .filter(value -> !JsonValue.NULL.equals(value))
                        .map(Json::unquoted))
                .orElseGet(() -> Stream.of(name))
                .map(value -> value.startsWith("gid://")
                        ? Base64.getUrlEncoder().withoutPadding().encodeToString(value.getBytes(UTF_8))
                        : value)
                .sorted()
                .collect(Collectors.joining(":"));
    }
}
