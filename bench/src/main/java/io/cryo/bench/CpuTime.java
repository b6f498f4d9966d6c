package io.cryo.bench;

import io.cryo.bench.load.Target;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/** A process's CPU time, as Linux accounts it. */
final class CpuTime {
    private CpuTime() {}

    static Target target(ProcessHandle process, int port, String path, String token) {
        return new Target(
                port,
                path,
                token,
                () -> process.info().totalCpuDuration().orElseThrow().toNanos(),
                () -> ofCompilers(process));
    }

    private static long ofCompilers(ProcessHandle process) {
        try (Stream<Path> threads = Files.list(Path.of("/proc", "" + process.pid(), "task"))) {
            return threads.mapToLong(CpuTime::ifCompiler).sum();
        } catch (IOException ended) {
            throw new UncheckedIOException(ended);
        }
    }

    private static long ifCompiler(Path thread) {
        try {
            return Files.readString(thread.resolve("comm")).contains("Compiler")
                    ? Long.parseLong(
                            Files.readString(thread.resolve("schedstat")).split(" ")[0])
                    : 0;
        } catch (IOException endedMeanwhile) {
            return 0;
        }
    }
}
