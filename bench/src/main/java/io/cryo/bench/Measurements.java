package io.cryo.bench;

import io.cryo.bench.load.EchoLoad;
import io.cryo.bench.load.FanOutLoad;
import io.cryo.bench.load.Load;
import io.cryo.bench.load.Sample;
import io.cryo.bench.load.Target;
import io.cryo.bench.load.TopicDialect;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.function.ToDoubleFunction;

/** The loads of the benchmark, each warmed up and then taken as the median of three windows. */
final class Measurements {
    private static final int CONNECTIONS = 50;
    private static final int PAYLOAD = 64;
    private static final int SUBSCRIBERS = 1000;
    private static final int PUBLISHED_AHEAD = 64;
    private static final int IDLE_SESSIONS = 10_000;
    private static final Duration WINDOW = Duration.ofSeconds(1);
    private static final Duration LONGEST_WARM_UP = Duration.ofSeconds(20);
    private static final double QUIET_COMPILERS = 0.03;

    private final Options options;
    private final Report report;

    Measurements(Options options, Report report) {
        this.options = options;
        this.report = report;
    }

    private interface Window {
        Sample run() throws IOException;
    }

    /** For a window at least, and until a JVM's compilers, which may use both cores meanwhile, have all but stopped. */
    private static void warmUp(Load load, int inFlight) throws IOException, InterruptedException {
        ProcessHandle server = load.target().process();
        Cores.free(server);
        long end = System.nanoTime() + LONGEST_WARM_UP.toNanos();
        boolean compiling;
        do {
            long start = System.nanoTime();
            long compiled = CpuTime.ofCompilers(server);
            load.warmUp(inFlight, WINDOW);
            compiling = CpuTime.ofCompilers(server) - compiled > QUIET_COMPILERS * (System.nanoTime() - start);
        } while (compiling && System.nanoTime() - end < 0);
        Cores.pinServer(server);
    }

    private static Sample flatOut(Load load, int inFlight) throws IOException, InterruptedException {
        warmUp(load, inFlight);
        return median(() -> load.flatOut(inFlight, WINDOW));
    }

    private static Sample median(Window window) throws IOException {
        List<Sample> samples = List.of(window.run(), window.run(), window.run());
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

    void echo(String contender, Target target) throws IOException, InterruptedException {
        if (options.includes("echo")) {
            try (Load load = new EchoLoad(target, CONNECTIONS, PAYLOAD, false)) {
                report.add(Scenario.ECHO_16, contender, flatOut(load, 16));
                report.add(Scenario.ECHO_1, contender, flatOut(load, 1));
                report.add(Scenario.ECHO_PACED, contender, median(() -> load.atRate(2000, WINDOW)));
            }
        }
    }

    void cale(String contender, Target target) throws IOException, InterruptedException {
        if (options.includes("cale")) {
            try (Load load = new EchoLoad(target, CONNECTIONS, PAYLOAD, true)) {
                report.add(Scenario.ECHO_1, contender + ", CALE", flatOut(load, 1));
            }
        }
    }

    void fanOut(String contender, Target target, TopicDialect dialect) throws IOException, InterruptedException {
        if (options.includes("fan-out")) {
            try (Load load = new FanOutLoad(target, dialect, 1, SUBSCRIBERS)) {
                report.add(Scenario.FAN_OUT, contender, flatOut(load, PUBLISHED_AHEAD));
                warmUp(load, 1);
                report.add(Scenario.FAN_OUT_PACED, contender, median(() -> load.atRate(10, WINDOW.multipliedBy(2))));
            }
        }
    }

    /** The same work at two sizes, one ten times the other. */
    void scaling(Target target) throws IOException, InterruptedException {
        if (!options.includes("scaling")) {
            return;
        }
        report.addScaling(
                "50 and 500 echoing sessions, µs an echo",
                cost(new EchoLoad(target, CONNECTIONS, PAYLOAD, false), 1),
                cost(new EchoLoad(target, 10 * CONNECTIONS, PAYLOAD, false), 1));
        report.addScaling(
                "1,000 and 10,000 subscribers, µs a delivery",
                cost(new FanOutLoad(target, TopicDialect.CRYO, 1, SUBSCRIBERS), 1),
                cost(new FanOutLoad(target, TopicDialect.CRYO, 1, 10 * SUBSCRIBERS), 1));
        report.addScaling(
                "100 and 1,000 topics of 5, µs a delivery",
                cost(new FanOutLoad(target, TopicDialect.CRYO, 100, 5), PUBLISHED_AHEAD),
                cost(new FanOutLoad(target, TopicDialect.CRYO, 1000, 5), PUBLISHED_AHEAD));
        report.addScaling(
                "10 KiB and 100 KiB echoes, µs a KiB",
                cost(new EchoLoad(target, CONNECTIONS, 10 << 10, false), 1) / 10,
                cost(new EchoLoad(target, CONNECTIONS, 100 << 10, false), 1) / 100);
    }

    private static double cost(Load opened, int inFlight) throws IOException, InterruptedException {
        try (Load load = opened) {
            return flatOut(load, inFlight).cpuMicros();
        }
    }

    /** Opens idle connections to a server. */
    interface Idlers {
        Load open(int count) throws IOException;

        static Idlers bare(Target target) {
            return count -> new EchoLoad(target, count, PAYLOAD, false);
        }

        static Idlers subscribed(Target target, TopicDialect dialect) {
            return count -> new FanOutLoad(target, dialect, 1, count);
        }
    }

    /** Live heap for a JVM, whose resident size says little; resident memory for the others. */
    void memory(String contender, Server server, boolean isJvm, Idlers idlers)
            throws IOException, InterruptedException {
        if (!options.includes("memory")) {
            return;
        }
        Load first = idlers.open(CONNECTIONS);
        Cores.free(first.target().process());
        first.close();
        long before = isJvm ? server.heapBytes() : server.residentBytes();
        try (Load load = idlers.open(IDLE_SESSIONS)) {
            load.idle(Duration.ofSeconds(1));
            long after = isJvm ? server.heapBytes() : server.residentBytes();
            report.addMemory(
                    contender, (after - before) / 1e3 / IDLE_SESSIONS, isJvm ? "heap" : "resident", server.threads());
        }
    }
}
