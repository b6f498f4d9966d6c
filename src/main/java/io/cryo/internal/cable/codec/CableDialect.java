package io.cryo.internal.cable.codec;

import io.cryo.internal.util.OptionalApi;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The variant of the protocol that one client speaks.
 *
 * @param subprotocol the subprotocol to confirm in the upgrade; null if the client offered none
 * @param extended whether sessions can be restored and pongs may be required
 * @param railsClient whether the client is {@code @rails/actioncable}, which needs a repeated subscribe to be confirmed
 *     again. AnyCable's client would answer such a confirmation by unsubscribing
 */
public record CableDialect(@Nullable String subprotocol, Encoding encoding, boolean extended, boolean railsClient) {
    private static final String PLAIN = "actioncable-v1-";
    private static final String EXTENDED = "actioncable-v1-ext-";
    private static final Map<String, Encoding> AVAILABLE = available();

    public static CableDialect ofEvents(Encoding encoding) {
        return new CableDialect(null, encoding, false, false);
    }

    /** The first of the offered subprotocols that is available, or plain JSON if none was offered. */
    public static Optional<CableDialect> choose(List<String> offered) {
        if (offered.isEmpty()) {
            return Optional.of(new CableDialect(null, JsonEncoding.INSTANCE, false, false));
        }
        boolean rails = offered.contains("actioncable-unsupported");
        return offered.stream()
                .flatMap(name -> Optional.ofNullable(AVAILABLE.get(name)).stream()
                        .map(encoding -> new CableDialect(name, encoding, name.startsWith(EXTENDED), rails)))
                .findFirst();
    }

    public static List<String> subprotocols() {
        return AVAILABLE.keySet().stream().sorted().toList();
    }

    public boolean isEventStream() {
        return encoding instanceof SseEncoding;
    }

    private static Map<String, Encoding> available() {
        Map<String, Encoding> all = new HashMap<>();
        all.put(PLAIN + "json", JsonEncoding.INSTANCE);
        all.put(EXTENDED + "json", JsonEncoding.INSTANCE);
        if (OptionalApi.isLoadable("org.msgpack.core.MessagePack")) {
            all.put(PLAIN + "msgpack", MessagePackEncoding.INSTANCE);
            all.put(EXTENDED + "msgpack", MessagePackEncoding.INSTANCE);
            if (OptionalApi.isLoadable("com.google.protobuf.UnknownFieldSet")) {
                all.put(PLAIN + "protobuf", ProtobufEncoding.PLAIN);
                all.put(EXTENDED + "protobuf", ProtobufEncoding.EXTENDED);
            }
        }
        return all;
    }
}
