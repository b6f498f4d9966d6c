package io.cryo.support;

import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisURI;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.api.sync.RedisCommands;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import redis.embedded.core.ExecutableProvider;

/** A real Redis in its own process, on a free loopback port. It saves nothing unless it is told to. */
public final class TestRedis implements AutoCloseable {
    private static String executable;
    private static RedisClient client;

    private final int port = Ports.free();
    private final Path folder = ChildProcess.newFolder("redis");
    private final List<String> command = new ArrayList<>();
    private ChildProcess process;

    /** Starts it, with further lines of its configuration such as {@code "requirepass secret"}. */
    public TestRedis(String... configuration) {
        List<String> lines = new ArrayList<>(List.of("bind 127.0.0.1", "port " + port));
        lines.addAll(List.of(configuration));
        boolean sentinel = lines.stream().anyMatch(line -> line.startsWith("sentinel "));
        if (!sentinel) {
            lines.add(0, "save \"\"");
        }
        try {
            command.addAll(List.of(
                    executable(),
                    Files.write(folder.resolve("redis.conf"), lines).toString()));
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
        if (sentinel) {
            command.add("--sentinel");
        }
        start();
    }

    private static synchronized String executable() throws IOException {
        if (executable == null) {
            Path folder = ChildProcess.newFolder("redis-binary");
            executable = ExecutableProvider.newJarResourceProvider(folder.toFile())
                    .get()
                    .getAbsolutePath();
        }
        return executable;
    }

    private static synchronized RedisClient client() {
        if (client == null) {
            client = RedisClient.create();
        }
        return client;
    }

    public int port() {
        return port;
    }

    /** The value for {@code cryo.broker}. */
    public String url() {
        return "redis://127.0.0.1:" + port;
    }

    /** Runs commands on a new connection, for a Redis without a password. */
    public <T> T call(Function<RedisCommands<String, String>, T> commands) {
        try (StatefulRedisConnection<String, String> connection = client().connect(RedisURI.create(url()))) {
            return commands.apply(connection.sync());
        }
    }

    /** Starts it again on the same port, from its last {@code SAVE} if there was one. */
    public void start() {
        process = new ChildProcess(folder, command);
        process.awaitReady(() -> process.output().matches("(?s).*(Ready to accept connections|\\+monitor).*"));
    }

    /** What it has logged since its last start. */
    public String output() {
        return process.output();
    }

    /** Ends it as a crash would. */
    public void kill() {
        process.end(true);
    }

    @Override
    public void close() {
        kill();
    }
}
