package io.cryo.bench.load;

/** Where the load goes, always on loopback, and the process that serves it. */
public record Target(ProcessHandle process, int port, String path, String token) {
    /** User and system time, of all threads. */
    long cpuNanos() {
        return process.info().totalCpuDuration().orElseThrow().toNanos();
    }
}
