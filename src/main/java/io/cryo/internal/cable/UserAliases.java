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
 * Lists the names by which a remote disconnect may refer to a user.
 *
 * @param railsIds whether the {@code rails} adapter is on; Rails names a connection by the values of its identifiers
 */
record UserAliases(boolean railsIds) {
    /** The prefix of the stream on which Rails sends a connection's remote disconnect. */
    static final String RAILS_PREFIX = "action_cable/";

    /** The identity attribute, and the token claim, that holds AnyCable's identifiers. */
    static final String IDENTIFIERS = "ext";

    /** Returns the identity's name and then its aliases. A token can have both a subject and AnyCable's identifiers. */
    List<String> of(Identity identity) {
        Stream<String> names = Stream.of(identity.name(), identity.attributes().getOrDefault(IDENTIFIERS, ""))
                .filter(name -> !name.isEmpty());
        return (railsIds ? names.flatMap(name -> Stream.of(name, RAILS_PREFIX + railsId(name))) : names)
                .distinct()
                .toList();
    }

    /** Computes Rails' {@code connection_identifier}. A name that is not a JSON object counts as one identifier. */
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
