package io.cryo.bench.load;

/**
 * One measured window.
 *
 * @param cpuMicros the server's, for each echo or delivery
 * @param generatorBusy the share of the time in which the load generator had work
 */
public record Sample(double cpuMicros, double perSecond, double p50Micros, double p99Micros, double generatorBusy) {}
