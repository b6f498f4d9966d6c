package io.cryo.runtimes;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.awaitility.Awaitility.await;

import io.cryo.support.JvmOptions;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A server's process, seen from outside: its log, its threads and its heap. */
public final class Jvm {
    public static final String LOOPBACK = "127.0.0.1";
    /** The heap is smaller than the floods that tests send, so a server that buffered one would run out of memory. */
    private static final String HEAP = "-Xmx384m";

    static final Duration TIMEOUT = Duration.ofSeconds(90);
    private static final Pattern THREAD_NAME = Pattern.compile("(?m)^\"([^\"]*)\" #(\\d+)");

    static final Path OWN_JDK = Path.of(System.getProperty("java.home"));

    private final Path jdk;
    private final Process process;
    private final Path log;

    Jvm(Path log, Map<String, String> environment, List<String> arguments) {
        this(OWN_JDK, log, environment, arguments);
    }

    Jvm(Path jdk, Path log, Map<String, String> environment, List<String> arguments) {
        this.jdk = jdk;
        this.log = log;
        ProcessBuilder builder = new ProcessBuilder(tool("java"), HEAP);
        builder.command().addAll(JvmOptions.SHORT_LIVED);
        // Softly reachable objects are no leak, so every collection clears them before a test counts what is left.
        builder.command().add("-XX:SoftRefLRUPolicyMSPerMB=0");
        builder.command().addAll(arguments);
        builder.environment().putAll(environment);
        process = Io.get(() -> builder.directory(log.getParent().toFile())
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start());
        Runtime.getRuntime().addShutdownHook(new Thread(process::destroyForcibly));
    }

    /** A JDK of version 21 or later: this one, or one that is installed beside it. */
    static Optional<Path> newerJdk() {
        return Io.get(() -> {
            try (Stream<Path> installed = Files.list(OWN_JDK.getParent())) {
                return Stream.concat(Stream.of(OWN_JDK), installed.sorted())
                        .filter(jdk -> Files.exists(jdk.resolve("release")) && Files.exists(jdk.resolve("bin/jcmd")))
                        .filter(jdk -> Io.get(() -> Files.readString(jdk.resolve("release")))
                                .matches("(?s).*JAVA_VERSION=\"(2[1-9]|[3-9]\\d).*"))
                        .findFirst();
            }
        });
    }

    /** Ends the process and fails if it listens on any address but loopback. Only Linux can be asked. */
    void requireLoopbackOnly() {
        Path descriptors = Path.of("/proc/" + pid() + "/fd");
        if (!Files.exists(descriptors)) {
            return;
        }
        Set<String> sockets = new HashSet<>();
        for (File descriptor : descriptors.toFile().listFiles()) {
            try {
                sockets.add(Files.readSymbolicLink(descriptor.toPath()).toString());
            } catch (IOException expected) {
                // It was closed meanwhile.
            }
        }
        List<String> exposed = tcpTable().stream()
                .filter(row -> row[3].equals("0A") && sockets.contains("socket:[" + row[9] + "]"))
                .map(row -> row[1])
                .filter(address -> !address.matches("(.*FFFF0000)?0100007F:.*|0{24}01000000:.*"))
                .toList();
        if (!exposed.isEmpty()) {
            process.destroyForcibly();
            throw new AssertionError("The server listens beyond loopback: " + exposed);
        }
    }

    /** The columns of each TCP socket that Linux knows. */
    static List<String[]> tcpTable() {
        return Stream.of("/proc/net/tcp", "/proc/net/tcp6")
                .map(Path::of)
                .filter(Files::exists)
                .flatMap(table ->
                        Io.get(() -> Files.readAllLines(table)).stream().skip(1))
                .map(row -> row.strip().split("\\s+"))
                .toList();
    }

    /** Writes a line to the process's input. */
    void type(String line) {
        Io.get(() -> {
            process.getOutputStream().write((line + "\n").getBytes(UTF_8));
            process.getOutputStream().flush();
            return line;
        });
    }

    /** How many instances of each class survive a full collection. */
    Map<String, Long> liveInstances() {
        return Pattern.compile("(?m)^\\s*\\d+:\\s+(\\d+)\\s+\\d+\\s+(\\S+)")
                .matcher(command("GC.class_histogram"))
                .results()
                .collect(Collectors.toMap(row -> row.group(2), row -> Long.parseLong(row.group(1)), Long::sum));
    }

    /** All that the process has printed. */
    public String log() {
        return new String(Io.get(() -> Files.readAllBytes(log)), UTF_8);
    }

    /** Waits until the pattern appears after so many characters of the log, and returns what matched. */
    String awaitLog(int from, String pattern) {
        Pattern wanted = Pattern.compile(pattern);
        String found = await("'" + pattern + "' in " + log)
                .atMost(TIMEOUT)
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
        if (!Io.get(() -> process.waitFor(TIMEOUT.toSeconds(), TimeUnit.SECONDS))) {
            process.destroyForcibly();
            throw new AssertionError("The server did not stop; see " + log);
        }
    }

    private String tool(String name) {
        return jdk.resolve("bin").resolve(name).toString();
    }
}
