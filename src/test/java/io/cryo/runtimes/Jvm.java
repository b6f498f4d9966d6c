package io.cryo.runtimes;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.awaitility.Awaitility.await;

import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A server's process, seen from outside: its log, its threads and its heap. */
public final class Jvm {
    public static final String LOOPBACK = "127.0.0.1";
    /** Less than the floods that the tests send, so that buffering one would end the server. */
    private static final String HEAP = "-Xmx384m";

    static final Duration PATIENCE = Duration.ofSeconds(90);
    private static final Pattern THREAD_NAME = Pattern.compile("(?m)^\"([^\"]*)\" #(\\d+)");

    private final Process process;
    private final Path log;

    Jvm(Path log, Map<String, String> environment, List<String> arguments) {
        this.log = log;
        ProcessBuilder builder = new ProcessBuilder(tool("java"), HEAP, "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC");
        // What is only softly reachable is no leak, so a collection should take it.
        builder.command().add("-XX:SoftRefLRUPolicyMSPerMB=0");
        builder.command().addAll(arguments);
        builder.environment().putAll(environment);
        process = Io.get(() -> builder.directory(log.getParent().toFile())
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start());
        Runtime.getRuntime().addShutdownHook(new Thread(process::destroyForcibly));
    }

    /** All that the process has printed. */
    public String log() {
        return new String(Io.get(() -> Files.readAllBytes(log)), UTF_8);
    }

    /** Waits until the pattern appears after so many characters of the log, and returns what matched. */
    String awaitLog(int from, String pattern) {
        Pattern wanted = Pattern.compile(pattern);
        String found = await("'" + pattern + "' in " + log)
                .atMost(PATIENCE)
                .until(() -> match(wanted, from), match -> !match.isEmpty() || !isAlive());
        if (found.isEmpty()) {
            throw new Server.DeploymentFailure(log().substring(from));
        }
        return found;
    }

    private String match(Pattern pattern, int from) {
        Matcher matcher = pattern.matcher(log());
        return matcher.find(from) ? matcher.group() : "";
    }

    public boolean isAlive() {
        return process.isAlive();
    }

    public long pid() {
        return process.pid();
    }

    /** The live threads, each as its name, {@code #} and its id. */
    public List<String> threads() {
        return THREAD_NAME
                .matcher(command("Thread.print"))
                .results()
                .map(thread -> thread.group(1) + "#" + thread.group(2))
                .toList();
    }

    /** How many loaded classes have that name, after a full collection: one for each class loader that is alive. */
    public long copiesOfClass(String name) {
        command("GC.run");
        return command("VM.class_hierarchy", name)
                .lines()
                .filter(line -> line.contains(name + "/"))
                .count();
    }

    /** The bytes that survive a full collection. */
    public long liveHeapBytes() {
        Matcher total = Pattern.compile("(?m)^Total\\s+\\d+\\s+(\\d+)").matcher(command("GC.class_histogram"));
        if (!total.find()) {
            throw new AssertionError("jcmd printed no total");
        }
        return Long.parseLong(total.group(1));
    }

    private String command(String... words) {
        List<String> line = new ArrayList<>(List.of(tool("jcmd"), "-J-XX:TieredStopAtLevel=1", Long.toString(pid())));
        line.addAll(List.of(words));
        return Io.get(() -> {
            Process jcmd = new ProcessBuilder(line).redirectErrorStream(true).start();
            String output = new String(jcmd.getInputStream().readAllBytes(), UTF_8);
            if (jcmd.waitFor() != 0) {
                throw new AssertionError(line + " failed:\n" + output);
            }
            return output;
        });
    }

    /** Sends SIGTERM, and waits for the end. */
    void stop() {
        process.destroy();
        if (!Io.get(() -> process.waitFor(PATIENCE.toSeconds(), TimeUnit.SECONDS))) {
            process.destroyForcibly();
            throw new AssertionError("The server did not stop; see " + log);
        }
    }

    private static String tool(String name) {
        return Path.of(System.getProperty("java.home"), "bin", name).toString();
    }
}
