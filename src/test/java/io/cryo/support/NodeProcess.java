package io.cryo.support;

import java.io.File;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** A standalone server in its own JVM, run from the test class path on a free loopback port. */
public final class NodeProcess implements AutoCloseable {
    private static final String STANDALONE = "io.cryo.Main";

    private final int port = Ports.free();
    private final Path folder = ChildProcess.newFolder("node");
    private final List<String> command = new ArrayList<>();
    private ChildProcess process;

    /**
     * Launches the server without waiting, so that several can start at once. Call {@link #awaitListening()} next.
     *
     * @param settings such as {@code "cryo.demo=true"}, or options of the JVM such as {@code "-Xmx128m"}
     */
    public NodeProcess(String... settings) {
        this(STANDALONE, List.of(settings));
    }

    /** Launches a test's own main class, which finds the settings in the system properties. */
    public NodeProcess(Class<?> main, String... settings) {
        this(main.getName(), List.of(settings));
    }

    /** Launches a test's own main class on another build of Cryo, such as the {@link LastRelease}. */
    public NodeProcess(Path product, Class<?> main, String... settings) {
        this(product + File.pathSeparator + LastRelease.classPathWithoutProduct(), main.getName(), List.of(settings));
    }

    private NodeProcess(String main, List<String> settings) {
        this(classPath(entry -> true), main, settings);
    }

    private NodeProcess(String classPath, String main, List<String> settings) {
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.add("-Xmx512m");
        command.addAll(JvmOptions.SHORT_LIVED);
        command.addAll(List.of("-Dcryo.host=127.0.0.1", "-Dcryo.port=" + port));
        settings.forEach(setting -> command.add(setting.startsWith("-") ? setting : "-D" + setting));
        command.addAll(List.of("-cp", classPath, main));
        process = new ChildProcess(folder, command);
    }

    /**
     * Returns the wanted entries of the tests' class path, made absolute because the process runs in a folder of its
     * own.
     */
    static String classPath(Predicate<Path> wanted) {
        return Arrays.stream(System.getProperty("java.class.path").split(File.pathSeparator, -1))
                .map(entry -> Path.of(entry).toAbsolutePath())
                .filter(wanted)
                .map(Path::toString)
                .collect(Collectors.joining(File.pathSeparator));
    }

    public NodeProcess awaitListening() {
        process.awaitReady(() -> Ports.isListening(port));
        return this;
    }

    public int port() {
        return port;
    }

    /** Returns a URL on this server, for example {@code url("ws", "/cryo")}. */
    public String url(String scheme, String path) {
        return scheme + "://127.0.0.1:" + port + path;
    }

    /** Returns what the server has logged since its last start. */
    public String output() {
        return process.output();
    }

    /** Starts the server again on the same port, and waits until it listens. */
    public void start() {
        process = new ChildProcess(folder, command);
        awaitListening();
    }

    /** Sends SIGTERM, and waits until the server has drained and ended. */
    public void terminate() {
        process.end(false);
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
