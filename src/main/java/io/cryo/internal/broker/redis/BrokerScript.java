package io.cryo.internal.broker.redis;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;

/** The source of the Lua script that runs in Redis, joined from the files beside this class. */
final class BrokerScript {
    /** In this order, because each file uses functions of those before it. */
    private static final List<String> FILES =
            List.of("broker.lua", "topics.lua", "publish.lua", "presence.lua", "values.lua");

    static final String SOURCE =
            FILES.stream().map(BrokerScript::read).collect(Collectors.joining("", "", "return run_operation()\n"));

    private BrokerScript() {}

    private static String read(String name) {
        try (InputStream in = BrokerScript.class.getResourceAsStream(name)) {
            return new String(Objects.requireNonNull(in, name).readAllBytes(), UTF_8);
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }
}
