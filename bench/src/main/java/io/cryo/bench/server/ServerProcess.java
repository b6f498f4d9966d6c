package io.cryo.bench.server;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A server that the benchmark has started. It starts on both cores, and ends with the benchmark at the latest. */
public final class ServerProcess implements AutoCloseable {
    private static final Duration START_TIMEOUT = Duration.ofMinutes(3);

    private final Process process;
    private final int port;
    private final long launchedAt;
    private final Thread shutdownHook;

    ServerProcess(Path folder, int port, List<String> command, String readyText)
            throws IOException, InterruptedException {
        this(folder, port, command, Map.of(), readyText);
    }

    /** Returns once the server's log holds the text and its port is open. */
    ServerProcess(Path folder, int port, List<String> command, Map<String, String> environment, String readyText)
            throws IOException, InterruptedException {
        this.port = port;
        Path log = folder.resolve("output.log");
        // Without taskset, the server would inherit the load generator's single core.
        List<String> onBothCores = new ArrayList<>(List.of("taskset", "--cpu-list", Cores.BOTH));
        onBothCores.addAll(command);
        ProcessBuilder builder = new ProcessBuilder(onBothCores)
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(log.toFile());
        builder.environment().putAll(environment);
        launchedAt = System.nanoTime();
        process = builder.start();
        shutdownHook = new Thread(process::destroyForcibly);
        Runtime.getRuntime().addShutdownHook(shutdownHook);
        while (!Files.readString(log, ISO_8859_1).contains(readyText) || !isListening()) {
            if (!process.isAlive() || sinceLaunch().compareTo(START_TIMEOUT) > 0) {
                close();
                throw new IOException("The server did not start; see " + log);
            }
            Thread.sleep(10);
        }
    }

    static int freePort() throws IOException {
        try (ServerSocket probe = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            return probe.getLocalPort();
        }
    }

    private boolean isListening() {
        try (Socket probe = new Socket(InetAddress.getLoopbackAddress(), port)) {
            return probe.isConnected();
        } catch (IOException notYet) {
            return false;
        }
    }

    public ProcessHandle handle() {
        return process.toHandle();
    }

    public int port() {
        return port;
    }

    public Duration sinceLaunch() {
        return Duration.ofNanos(System.nanoTime() - launchedAt);
    }

    /** The size of a JVM's live objects, after a full collection. */
    public long heapBytes() throws IOException, InterruptedException {
        String histogram =
                ExternalPrograms.output(ExternalPrograms.jdkTool("jcmd"), "" + process.pid(), "GC.class_histogram");
        return number("Total\\s+\\d+\\s+(\\d+)", histogram);
    }

    public long residentBytes() throws IOException {
        return number("VmRSS:\\s+(\\d+)", status()) << 10;
    }

    public long threads() throws IOException {
        return number("Threads:\\s+(\\d+)", status());
    }

    private String status() throws IOException {
        return Files.readString(Path.of("/proc", "" + process.pid(), "status"));
    }

    private static long number(String pattern, String text) throws IOException {
        Matcher found = Pattern.compile(pattern).matcher(text);
        if (!found.find()) {
            throw new IOException("Nothing matches " + pattern + " in " + text);
        }
        return Long.parseLong(found.group(1));
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
        Runtime.getRuntime().removeShutdownHook(shutdownHook);
    }
}
