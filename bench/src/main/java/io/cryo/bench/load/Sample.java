package io.cryo.bench.load;

import java.util.List;
import java.util.function.ToDoubleFunction;

/**
 * The figures of one measured turn.
 *
 * @param cpuMicros the CPU time of the servers and of Redis for each echo or delivery, without the JIT compilers'
 * @param redisMicros Redis's part of that time
 * @param bytesReceived what the client received for each echo or delivery, ACKs and WebSocket framing included
 * @param generatorBusy the share of the time in which the load generator had work
 * @param compilersBusy the share of the time in which JIT compilers had work, summed over their threads
 */
public record Sample(
        double cpuMicros,
        double redisMicros,
        double bytesReceived,
        double perSecond,
        double p50Micros,
        double p99Micros,
        double generatorBusy,
        double compilersBusy) {

    /** The median of each figure. */
    public static Sample median(List<Sample> samples) {
        return new Sample(
                median(samples, Sample::cpuMicros),
                median(samples, Sample::redisMicros),
                median(samples, Sample::bytesReceived),
                median(samples, Sample::perSecond),
                median(samples, Sample::p50Micros),
                median(samples, Sample::p99Micros),
                median(samples, Sample::generatorBusy),
                median(samples, Sample::compilersBusy));
    }

    private static double median(List<Sample> samples, ToDoubleFunction<Sample> figure) {
        return samples.stream().mapToDouble(figure).sorted().toArray()[samples.size() / 2];
    }
}
