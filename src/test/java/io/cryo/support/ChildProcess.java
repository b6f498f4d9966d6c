package io.cryo.support;

import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;

/** A server that a test runs in a folder of its own under {@code target}, and that never outlives the test's JVM. */
final class ChildProcess {
    private static final Duration TIMEOUT = Duration.ofSeconds(90);

    private final Process process;
    private final Path log;
    private final Thread reaper;

    ChildProcess(Path folder, List<String> command) {
        log = folder.resolve("output.log");
        try {
            process = new ProcessBuilder(command)
                    .directory(folder.toFile())
                    .redirectErrorStream(true)
                    .redirectOutput(log.toFile())
                    .start();
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
        reaper = new Thread(process::destroyForcibly);
        Runtime.getRuntime().addShutdownHook(reaper);
    }

    static Path newFolder(String name) {
        try {
            return Files.createTempDirectory(Files.createDirectories(Path.of("target", "processes")), name)
                    .toAbsolutePath();
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    void awaitReady(BooleanSupplier isReady) {
        await().pollInSameThread()
                .pollInterval(Duration.ofMillis(20))
                .atMost(TIMEOUT)
                .until(() -> isReady.getAsBoolean() || !process.isAlive());
        if (!process.isAlive()) {
            throw new AssertionError("The process ended at its start:\n" + output());
        }
    }

    String output() {
        try {
            return Files.readString(log);
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    /** Sends SIGTERM, or with force SIGKILL, and waits for the end. */
    void end(boolean force) {
        if (force) {
            process.destroyForcibly();
        } else {
            process.destroy();
        }
        process.onExit().orTimeout(TIMEOUT.toSeconds(), TimeUnit.SECONDS).join();
        Runtime.getRuntime().removeShutdownHook(reaper);
    }
}
