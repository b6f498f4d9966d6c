package io.cryo.bench.load;

import java.util.function.LongSupplier;

/**
 * Where the load goes, always on loopback.
 *
 * @param cpuNanos the CPU time, user and system, that the server has used so far
 * @param compilerNanos the part of that which a JVM's compilers have used
 */
public record Target(int port, String path, String token, LongSupplier cpuNanos, LongSupplier compilerNanos) {}
