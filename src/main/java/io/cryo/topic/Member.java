package io.cryo.topic;

import io.cryo.internal.json.Json;
import java.util.Optional;

/**
 * Someone who is present in a topic, on any number of connections.
 *
 * @param id the user's name, unless the protocol chose another
 * @param info what they last joined with, as JSON; {@code "null"} for nothing
 */
public record Member(String id, String info) {
    /** The info, read through JSON-B. */
    public <T> Optional<T> info(Class<T> type) {
        return Optional.ofNullable(Json.read(info, type));
    }
}
