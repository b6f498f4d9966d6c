package io.cryo.bench;

import io.cryo.bench.load.Target;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A contender's process. It starts on both cores. */
final class Server implements AutoCloseable {
    static final String TOKEN = "benchmark";

    private static final Duration START_LIMIT = Duration.ofMinutes(3);

    private final Process process;
    private final int port;
    private final Thread killer;

    /** Returns once it listens and its log holds the text. */
    Server(Path folder, int port, List<String> command, Map<String, String> environment, String readyText)
            throws IOException, InterruptedException {
        this.port = port;
        Path log = folder.resolve("output.log");
        ProcessBuilder builder = new ProcessBuilder(command)
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(log.toFile());
        builder.environment().putAll(environment);
        process = builder.start();
        killer = new Thread(process::destroyForcibly);
        Runtime.getRuntime().addShutdownHook(killer);
        long deadline = System.nanoTime() + START_LIMIT.toNanos();
        while (!Files.readString(log).contains(readyText) || !isListening()) {
            if (!process.isAlive() || System.nanoTime() - deadline > 0) {
                close();
                throw new IOException("The server did not start; see " + log);
            }
            Thread.sleep(100);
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

    Target at(String path) {
        return new Target(process.toHandle(), port, path, TOKEN);
    }

    /** A JVM's live objects, after a full collection. */
    long heapBytes() throws IOException, InterruptedException {
        String histogram = Programs.output(Programs.jdkTool("jcmd"), "" + process.pid(), "GC.class_histogram");
        return number("Total\\s+\\d+\\s+(\\d+)", histogram);
    }

    long residentBytes() throws IOException {
        return number("VmRSS:\\s+(\\d+)", Files.readString(Path.of("/proc", "" + process.pid(), "status"))) << 10;
    }

    long threads() throws IOException {
        return number("Threads:\\s+(\\d+)", Files.readString(Path.of("/proc", "" + process.pid(), "status")));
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
        Runtime.getRuntime().removeShutdownHook(killer);
    }
}
