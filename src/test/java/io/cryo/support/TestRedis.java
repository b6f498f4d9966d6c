package io.cryo.support;

import io.lettuce.core.ClientOptions;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisURI;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.api.sync.RedisCommands;
import io.lettuce.core.codec.StringCodec;
import io.lettuce.core.output.ArrayOutput;
import io.lettuce.core.protocol.CommandArgs;
import io.lettuce.core.protocol.CommandType;
import io.lettuce.core.protocol.ProtocolVersion;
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

    /** Starts Redis 6.2, which the build brings, with further lines of configuration such as {@code "requirepass x"}. */
    public TestRedis(String... configuration) {
        this(false, configuration);
    }

    /** Starts the machine's own {@code redis-server}, version 7 or later. Without one the test is skipped. */
    public static TestRedis installed(String... configuration) {
        return new TestRedis(true, configuration);
    }

    private TestRedis(boolean installed, String... configuration) {
        List<String> lines = new ArrayList<>(List.of("bind 127.0.0.1", "port " + port));
        lines.addAll(List.of(configuration));
        boolean sentinel = lines.stream().anyMatch(line -> line.startsWith("sentinel "));
        if (!sentinel) {
            lines.addAll(0, List.of("save \"\"", "repl-diskless-sync-delay 0"));
            if (installed) {
                lines.add("enable-debug-command local");
            }
        }
        try {
            command.addAll(List.of(
                    installed ? Programs.require("redis-server").toString() : executable(),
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
            client.setOptions(ClientOptions.builder()
                    .protocolVersion(ProtocolVersion.RESP2)
                    .build());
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

    /** Runs one command, whose words are separated by spaces, and returns the words of its reply. */
    public List<Object> run(String line) {
        List<String> words = List.of(line.split(" ", -1));
        CommandArgs<String, String> arguments = new CommandArgs<>(StringCodec.UTF8);
        words.subList(1, words.size()).forEach(arguments::add);
        return call(commands ->
                commands.dispatch(CommandType.valueOf(words.get(0)), new ArrayOutput<>(StringCodec.UTF8), arguments));
    }

    /** A field of {@code INFO}; empty if there is none. */
    public String info(String field) {
        return call(commands -> commands.info("everything"))
                .lines()
                .filter(line -> line.startsWith(field + ":"))
                .map(line -> line.substring(field.length() + 1))
                .findFirst()
                .orElse("");
    }

    /** Makes this Redis a replica of the master, and waits until it has the master's data. */
    public void follow(TestRedis master) {
        run("REPLICAOF 127.0.0.1 " + master.port);
        awaitCaughtUpWith(master);
    }

    public void awaitCaughtUpWith(TestRedis master) {
        long offset = Long.parseLong(master.info("master_repl_offset"));
        process.awaitReady(
                () -> info("master_link_status").equals("up") && Long.parseLong(info("master_repl_offset")) >= offset);
    }

    /** Starts Redis again on the same port, from its last {@code SAVE} if there was one. */
    public void start() {
        process = new ChildProcess(folder, command);
        process.awaitReady(() -> process.output().matches("(?s).*(Ready to accept connections|\\+monitor).*"));
    }

    /** Returns what Redis has logged since its last start. */
    public String output() {
        return process.output();
    }

    /** Kills the process, as a crash would. */
    public void kill() {
        process.end(true);
    }

    @Override
    public void close() {
        kill();
    }
}
