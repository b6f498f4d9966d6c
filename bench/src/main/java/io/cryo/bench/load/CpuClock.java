package io.cryo.bench.load;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;

/**
 * One reading of the CPU time that a destination's threads have used. It comes from each thread's {@code schedstat},
 * which counts nanoseconds, because a process's own total moves in steps of 10 ms.
 */
final class CpuClock {
    /** What a thread works for. */
    enum Role {
        SERVER,
        REDIS,
        JIT_COMPILER
    }

    private record ThreadTime(Role role, long nanos) {}

    private final Map<Path, ThreadTime> threads = new HashMap<>();

    CpuClock(Destination destination) throws IOException {
        for (ProcessHandle process : destination.processes()) {
            Role role = process.equals(destination.redis()) ? Role.REDIS : Role.SERVER;
            try (Stream<Path> folders = Files.list(Path.of("/proc", "" + process.pid(), "task"))) {
                folders.forEach(thread -> read(thread, role));
            }
        }
    }

    /** A compiler's time includes its wait for a core, since that time only serves to tell whether it is busy. */
    private void read(Path thread, Role roleOfProcess) {
        try {
            String[] fields = Files.readString(thread.resolve("schedstat")).split(" ");
            long running = Long.parseLong(fields[0]);
            threads.put(
                    thread,
                    Files.readString(thread.resolve("comm")).matches("(?s)C[12] Compiler.*")
                            ? new ThreadTime(Role.JIT_COMPILER, running + Long.parseLong(fields[1]))
                            : new ThreadTime(roleOfProcess, running));
        } catch (IOException ignored) {
            // The thread has just ended.
        }
    }

    /** The time used since an earlier reading. A thread that has ended in between is left out. */
    long nanosSince(CpuClock earlier, Role role) {
        long sum = 0;
        for (Map.Entry<Path, ThreadTime> thread : threads.entrySet()) {
            if (thread.getValue().role() == role) {
                ThreadTime before = earlier.threads.get(thread.getKey());
                sum += thread.getValue().nanos() - (before == null ? 0 : before.nanos());
            }
        }
        return sum;
    }
}
