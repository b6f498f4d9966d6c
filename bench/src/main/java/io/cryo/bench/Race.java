package io.cryo.bench;

import io.cryo.bench.load.Load;
import io.cryo.bench.load.Sample;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.ToDoubleFunction;

/**
 * Loads that are compared with each other. They take turns, a window at a time, so that a machine whose speed drifts
 * slows all of them alike.
 */
final class Race implements AutoCloseable {
    private static final int ROUNDS = 7;
    private static final int ATTEMPTS = 3;
    private static final double QUIET_HOST = 0.04;
    private static final Duration LONGEST_WARM_UP = Duration.ofSeconds(30);
    private static final double QUIET_COMPILERS = 0.03;

    private final Map<String, Load> loads = new LinkedHashMap<>();

    /** The race closes the load. */
    void enter(String name, Load load) throws IOException {
        loads.put(name, load);
        keepAlive();
    }

    /** Each load's median window, by its name. */
    Map<String, Sample> run(Pace pace) throws IOException, InterruptedException {
        Map<String, List<Sample>> windows = new LinkedHashMap<>();
        for (Load load : loads.values()) {
            warmUp(load, pace);
        }
        for (int round = 0; round < ROUNDS; round++) {
            for (Map.Entry<String, Load> entry : loads.entrySet()) {
                windows.computeIfAbsent(entry.getKey(), first -> new ArrayList<>())
                        .add(quietWindow(entry.getValue(), pace));
            }
        }
        Map<String, Sample> medians = new LinkedHashMap<>();
        windows.forEach((name, samples) -> medians.put(name, median(samples)));
        return medians;
    }

    /** Tries again while a hypervisor takes the processors away, and settles for the least disturbed attempt. */
    private Sample quietWindow(Load load, Pace pace) throws IOException {
        TreeMap<Double, Sample> byShareStolen = new TreeMap<>();
        for (int attempt = 0; attempt < ATTEMPTS && byShareStolen.floorKey(QUIET_HOST) == null; attempt++) {
            CpuTime.Machine before = CpuTime.Machine.now();
            Sample sample = pace.measure(load);
            byShareStolen.put(CpuTime.Machine.now().shareStolenSince(before), sample);
            keepAlive();
        }
        return byShareStolen.firstEntry().getValue();
    }

    /** For a window at least, and until a JVM's compilers, which may use both cores meanwhile, have all but stopped. */
    private void warmUp(Load load, Pace pace) throws IOException, InterruptedException {
        ProcessHandle server = load.target().process();
        Cores.free(server);
        long end = System.nanoTime() + LONGEST_WARM_UP.toNanos();
        boolean compiling;
        do {
            long start = System.nanoTime();
            long compiled = CpuTime.ofCompilers(server);
            pace.warmUp(load);
            compiling = CpuTime.ofCompilers(server) - compiled > QUIET_COMPILERS * (System.nanoTime() - start);
            keepAlive();
        } while (compiling && System.nanoTime() - end < 0);
        Cores.pinServer(server);
    }

    private void keepAlive() throws IOException {
        for (Load load : loads.values()) {
            load.keepAlive();
        }
    }

    private static Sample median(List<Sample> samples) {
        return new Sample(
                median(samples, Sample::cpuMicros),
                median(samples, Sample::perSecond),
                median(samples, Sample::p50Micros),
                median(samples, Sample::p99Micros),
                median(samples, Sample::generatorBusy));
    }

    private static double median(List<Sample> samples, ToDoubleFunction<Sample> figure) {
        return samples.stream().mapToDouble(figure).sorted().toArray()[samples.size() / 2];
    }

    @Override
    public void close() {
        loads.values().forEach(Load::close);
    }
}
