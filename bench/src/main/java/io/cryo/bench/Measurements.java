package io.cryo.bench;

import io.cryo.bench.Field.Contender;
import io.cryo.bench.Field.Kind;
import io.cryo.bench.load.EchoLoad;
import io.cryo.bench.load.FanOutLoad;
import io.cryo.bench.load.Load;
import io.cryo.bench.load.Sample;
import io.cryo.bench.load.Target;
import io.cryo.bench.load.TopicDialect;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.function.Predicate;

/** The loads of the benchmark. */
final class Measurements {
    private static final int CONNECTIONS = 50;
    private static final int PAYLOAD = 64;
    private static final int SUBSCRIBERS = 1000;
    private static final int IDLE_SESSIONS = 10_000;
    /** Longer than a server keeps closed connections, which would count towards the heap before. */
    private static final Duration CLOSED_LINGER = Duration.ofSeconds(12);

    private final Options options;
    private final Report report;
    private final Field field;

    Measurements(Options options, Report report, Field field) {
        this.options = options;
        this.report = report;
        this.field = field;
    }

    private List<Contender> contenders(String load, Predicate<Kind> takingIt) {
        return field.contenders().stream()
                .filter(contender -> options.includes(load) && takingIt.test(contender.kind()))
                .toList();
    }

    private void run(Race race, Scenario scenario) throws IOException, InterruptedException {
        race.run(scenario.pace).forEach((contender, sample) -> report.add(scenario, contender, sample));
    }

    void echo() throws IOException, InterruptedException {
        try (Race race = new Race()) {
            for (Contender contender : contenders("echo", Kind::echoes)) {
                race.enter(contender.title(), new EchoLoad(contender.target(), CONNECTIONS, PAYLOAD, false));
            }
            run(race, Scenario.ECHO_16);
            run(race, Scenario.ECHO_PACED);
            for (Contender contender : contenders("cale", Kind.STANDALONE::equals)) {
                race.enter(contender.title() + ", CALE", new EchoLoad(contender.target(), CONNECTIONS, PAYLOAD, true));
            }
            run(race, Scenario.ECHO_1);
        }
    }

    void fanOut() throws IOException, InterruptedException {
        try (Race race = new Race()) {
            for (Contender contender : contenders("fan-out", kind -> !kind.echoes() || kind == Kind.STANDALONE)) {
                race.enter(
                        contender.title(),
                        new FanOutLoad(contender.target(), contender.kind().dialect(), 1, SUBSCRIBERS));
            }
            run(race, Scenario.FAN_OUT);
            run(race, Scenario.FAN_OUT_PACED);
        }
    }

    /** The same work at two sizes, one ten times the other, on the first standalone server. */
    void scaling() throws IOException, InterruptedException {
        List<Contender> standalone = contenders("scaling", Kind.STANDALONE::equals);
        if (standalone.isEmpty()) {
            return;
        }
        Target target = standalone.get(0).target();
        scale(
                "50 and 500 echoing sessions, µs an echo",
                Pace.flatOut(1),
                times -> new EchoLoad(target, times * CONNECTIONS, PAYLOAD, false),
                times -> 1);
        scale(
                "1,000 and 10,000 subscribers, µs a delivery",
                Pace.flatOut(1),
                times -> new FanOutLoad(target, TopicDialect.CRYO, 1, times * SUBSCRIBERS),
                times -> 1);
        scale(
                "100 and 1,000 topics of 5, µs a delivery",
                Pace.flatOut(Pace.PUBLISHED_AHEAD),
                times -> new FanOutLoad(target, TopicDialect.CRYO, times * 100, 5),
                times -> 1);
        scale(
                "10 KiB and 100 KiB echoes, µs a KiB",
                Pace.flatOut(1),
                times -> new EchoLoad(target, CONNECTIONS, times * (10 << 10), false),
                times -> times * 10);
    }

    private interface Sized {
        Load open(int size) throws IOException;
    }

    private void scale(String work, Pace pace, Sized load, IntUnaryOperator unitsInAMessage)
            throws IOException, InterruptedException {
        try (Race race = new Race()) {
            race.enter("small", load.open(1));
            race.enter("large", load.open(10));
            List<Sample> costs = List.copyOf(race.run(pace).values());
            report.addScaling(
                    work,
                    costs.get(0).cpuMicros() / unitsInAMessage.applyAsInt(1),
                    costs.get(1).cpuMicros() / unitsInAMessage.applyAsInt(10));
        }
    }

    /** Resident memory is read before any other load, which would leave room to reuse. */
    void residentMemory() throws IOException, InterruptedException {
        for (Contender contender : contenders("memory", kind -> !kind.isJvm())) {
            memory(contender);
        }
    }

    /** A JVM's resident size says little. Its heap is read last, as so many connections make its pools grow. */
    void heap() throws IOException, InterruptedException {
        for (Contender contender : contenders("memory", Kind::isJvm)) {
            Thread.sleep(CLOSED_LINGER.toMillis());
            memory(contender);
        }
    }

    private void memory(Contender contender) throws IOException, InterruptedException {
        Server server = contender.server();
        if (server == null) {
            return;
        }
        Kind kind = contender.kind();
        Sized idlers = count -> kind.isBare()
                ? new EchoLoad(contender.target(), count, PAYLOAD, false)
                : new FanOutLoad(contender.target(), kind.dialect(), 1, count);
        Cores.free(contender.target().process());
        idlers.open(CONNECTIONS).close();
        long before = kind.isJvm() ? server.heapBytes() : server.residentBytes();
        try (Load load = idlers.open(IDLE_SESSIONS)) {
            load.idle(Duration.ofSeconds(1));
            long after = kind.isJvm() ? server.heapBytes() : server.residentBytes();
            report.addMemory(
                    contender.title(),
                    (after - before) / 1e3 / IDLE_SESSIONS,
                    kind.isJvm() ? "heap" : "resident",
                    server.threads());
        }
    }
}
