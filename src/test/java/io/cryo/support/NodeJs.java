package io.cryo.support;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;

/**
 * Runs a {@code node:test} file from {@code src/test/js} in Node.js, with the packages of {@code package.json}
 * installed:
 *
 * <pre>{@code NodeJs.test("client/echo.test.js").with("CRYO_URL", url).run();}</pre>
 *
 * Without Node.js the calling test is skipped, or with {@code CI=true} failed.
 */
public final class NodeJs {
    private static final Path CHECKOUT = Path.of("").toAbsolutePath();
    private static final Duration TIME_LIMIT = Duration.ofMinutes(5);
    private static final Pattern SOMETHING_PASSED = Pattern.compile("(?m)^\\S+ pass [1-9]");

    private final Path file;
    private final List<String> options = new ArrayList<>();
    private final Map<String, String> environment = new HashMap<>();

    private NodeJs(Path file) {
        this.file = file;
    }

    public static NodeJs test(String file) {
        return new NodeJs(CHECKOUT.resolve("src/test/js").resolve(file));
    }

    /** Sets an environment variable, which the file reads with {@code given(name)}. */
    public NodeJs with(String name, Object value) {
        environment.put(name, value.toString());
        return this;
    }

    /** Lets the file call {@code launchBrowser()}. A missing Chromium is treated like a missing Node.js. */
    public NodeJs withChromium() {
        return with("CHROMIUM", Programs.require("chromium", "chromium-browser", "google-chrome"));
    }

    /** Runs only the tests whose names match this JavaScript regular expression. */
    public NodeJs only(String namePattern) {
        options.add("--test-name-pattern=" + namePattern);
        return this;
    }

    /**
     * Waits for the tests, and fails with their output unless some ran and all passed.
     *
     * @return that output
     */
    public String run() {
        List<String> arguments = new ArrayList<>(List.of("--test", "--test-reporter=spec", "--test-force-exit"));
        arguments.addAll(options);
        arguments.add(file.toString());
        installPackages();
        String output = execute("node", arguments, environment);
        if (!SOMETHING_PASSED.matcher(output).find()) {
            throw new AssertionError("No test of " + file + " ran:\n" + output);
        }
        return output;
    }

    /** Runs a script of {@code package.json}, and fails with its output unless it succeeds. */
    public static void runScript(String name) {
        installPackages();
        execute("npm", List.of("run", "--silent", name), Map.of());
    }

    private static synchronized void installPackages() {
        Programs.require("node");
        Path lock = CHECKOUT.resolve("package-lock.json");
        Path installed = CHECKOUT.resolve("node_modules/.installed-lock.json");
        // Two test JVMs run at a time, so a file lock keeps them from installing at once. Closing the channel frees the
        // lock.
        try (FileChannel turn = FileChannel.open(Path.of("target", "npm.lock"), CREATE, WRITE)) {
            turn.lock();
            if (!Files.exists(installed) || Files.mismatch(lock, installed) != -1) {
                execute("npm", List.of("ci", "--prefer-offline"), Map.of());
                Files.copy(lock, installed, REPLACE_EXISTING);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static String execute(String program, List<String> arguments, Map<String, String> environment) {
        ProcessBuilder builder = new ProcessBuilder(Programs.require(program).toString());
        builder.command().addAll(arguments);
        builder.environment().putAll(environment);
        builder.environment().put("NO_COLOR", "1");
        builder.environment().remove("FORCE_COLOR");
        try {
            Path log = Files.createTempFile("cryo-node", ".log");
            try {
                builder.directory(CHECKOUT.toFile()).redirectErrorStream(true).redirectOutput(log.toFile());
                Process process = builder.start();
                boolean ended = await(process);
                String output = new String(Files.readAllBytes(log), UTF_8);
                if (!ended || process.exitValue() != 0) {
                    throw new AssertionError("%s %s %s:\n%s"
                            .formatted(program, String.join(" ", arguments), ended ? "failed" : "hung", output));
                }
                return output;
            } finally {
                Files.deleteIfExists(log);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static boolean await(Process process) {
        try {
            return process.waitFor(TIME_LIMIT.toSeconds(), TimeUnit.SECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return false;
        } finally {
            process.descendants().forEach(ProcessHandle::destroyForcibly);
            process.destroyForcibly();
        }
    }
}
