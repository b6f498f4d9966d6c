/**
 * The benchmark that {@code bench/run} starts. {@code docs/performance.md} has its method and figures.
 *
 * <ul>
 *   <li>What to run: {@link Benchmark} reads the {@link CommandLine}, which chooses {@link Workload}s,
 *       {@link Contender}s and a {@link Timing}.
 *   <li>One run: the {@link Schedule} orders the {@link TrafficMeasurements} and {@link ResourceMeasurements}, whose
 *       servers {@link RunningServers} starts. The {@link MicroBenchmarks} come last.
 *   <li>One table: a {@link Comparison} drives its loads in turns with a {@link LoadPattern}, and tells a disturbed
 *       turn by the {@link MachineTicks}.
 * </ul>
 *
 * <p>The package {@code app} is what the servers deploy, {@code server} starts their processes, {@code load} is the
 * load generator, and {@code report} stores and presents the figures.
 */
@NullMarked
package io.cryo.bench;

import org.jspecify.annotations.NullMarked;
