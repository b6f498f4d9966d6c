package io.cryo.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Stream;

/** What Linux tells of CPU time beyond a process's total. */
final class CpuTime {
    private static final int STEAL_COLUMN = 7;

    private CpuTime() {}

    /** The machine's ticks so far: all of them, and those in which a hypervisor ran something else. */
    record Machine(long all, long stolen) {
        static Machine now() throws IOException {
            String totals = Files.readAllLines(Path.of("/proc/stat")).get(0);
            long[] ticks = Arrays.stream(totals.split("\\s+"))
                    .skip(1)
                    .mapToLong(Long::parseLong)
                    .toArray();
            return new Machine(Arrays.stream(ticks).sum(), ticks[STEAL_COLUMN]);
        }

        double shareStolenSince(Machine earlier) {
            return (double) (stolen - earlier.stolen) / Math.max(1, all - earlier.all);
        }
    }

    /** The nanoseconds that a JVM has spent compiling; 0 for any other process. */
    static long ofCompilers(ProcessHandle process) throws IOException {
        try (Stream<Path> threads = Files.list(Path.of("/proc", "" + process.pid(), "task"))) {
            return threads.mapToLong(CpuTime::ifCompiler).sum();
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
