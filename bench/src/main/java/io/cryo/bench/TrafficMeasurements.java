package io.cryo.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.bench.load.Destination;
import io.cryo.bench.load.EchoLoad;
import io.cryo.bench.load.FanOutLoad;
import io.cryo.bench.load.FanOutLoad.Content;
import io.cryo.bench.load.FanOutLoad.Shape;
import io.cryo.bench.load.Load;
import io.cryo.bench.load.Sample;
import io.cryo.bench.load.TopicProtocol;
import io.cryo.bench.load.TypicalJson;
import io.cryo.bench.report.RunFile;
import io.cryo.bench.report.Table;
import java.io.IOException;
import java.util.List;
import java.util.Map;

/** Measures what a message costs: echoes and fan-outs in their variants. */
final class TrafficMeasurements {
    private static final int CONNECTIONS = 50;
    private static final int PAYLOAD_BYTES = 64;
    private static final int SUBSCRIBERS = 1000;
    private static final LoadPattern ONE_IN_FLIGHT = LoadPattern.flatOut(1);
    /** The publisher stays up to 64 messages ahead of the subscribers. */
    private static final LoadPattern PUBLISH_AHEAD = LoadPattern.flatOut(64);

    private interface LoadFactory<T> {
        Load open(Destination destination, T variant) throws IOException;
    }

    private final Timing timing;
    private final RunningServers servers;
    private final RunFile results;

    TrafficMeasurements(Timing timing, RunningServers servers, RunFile results) {
        this.timing = timing;
        this.servers = servers;
        this.results = results;
    }

    void echo(List<Contender> contenders) throws IOException, InterruptedException {
        try (Comparison comparison = compare(contenders, TrafficMeasurements::plainEcho)) {
            record(Table.ECHO_16, comparison.run(LoadPattern.flatOut(16)));
            record(Table.ECHO_1, comparison.run(ONE_IN_FLIGHT));
        }
    }

    void pacedEcho(List<Contender> contenders) throws IOException, InterruptedException {
        try (Comparison comparison = compare(contenders, TrafficMeasurements::plainEcho)) {
            record(Table.PACED_ECHO, comparison.run(LoadPattern.atRate(2000)));
        }
    }

    void cale(List<Contender> contenders) throws IOException, InterruptedException {
        byte[] payload = EchoLoad.randomBytes(PAYLOAD_BYTES);
        try (Comparison comparison = compareOffAndOn(
                contenders,
                Table.WITH_CALE,
                (destination, on) -> new EchoLoad(destination, CONNECTIONS, payload, on))) {
            record(Table.CALE, comparison.run(ONE_IN_FLIGHT));
        }
    }

    void fanOut(List<Contender> contenders) throws IOException, InterruptedException {
        try (Comparison comparison = compare(contenders, TrafficMeasurements::oneTopic)) {
            record(Table.FAN_OUT, comparison.run(PUBLISH_AHEAD));
            // No target compares these at a fixed rate, and each would lengthen the run by several seconds.
            for (Contender contender : List.of(Contender.FAYE, Contender.COMETD, Contender.CABLE, Contender.BAYEUX)) {
                comparison.remove(contender.title);
            }
            record(Table.PACED_FAN_OUT, comparison.run(LoadPattern.atRate(10)));
        }
    }

    /** The server is the same either way. Only the clients of the second row offer permessage-deflate. */
    void compression(List<Contender> contenders) throws IOException, InterruptedException {
        byte[] json = TypicalJson.TEXT.getBytes(UTF_8);
        try (Comparison comparison = compareOffAndOn(
                contenders,
                ", compressed",
                (destination, on) -> new EchoLoad(destination.withCompression(on), CONNECTIONS, json, false))) {
            record(Table.COMPRESSED_ECHO, comparison.run(ONE_IN_FLIGHT));
        }
        try (Comparison comparison = compareOffAndOn(
                contenders,
                ", compressed",
                (destination, on) -> new FanOutLoad(
                        destination.withCompression(on),
                        TopicProtocol.CRYO,
                        Shape.oneTopic(SUBSCRIBERS),
                        Content.JSON))) {
            record(Table.COMPRESSED_FAN_OUT, comparison.run(PUBLISH_AHEAD));
        }
    }

    void redisFanOut(List<Contender> contenders) throws IOException, InterruptedException {
        try (Comparison comparison = compare(contenders, TrafficMeasurements::oneTopic)) {
            record(Table.REDIS_FAN_OUT, comparison.run(PUBLISH_AHEAD));
        }
    }

    /** Each topic has one subscriber, so the cost of a delivery is also that of a publish. */
    void redisPublish(List<Contender> contenders) throws IOException, InterruptedException {
        Shape shape = new Shape(CONNECTIONS, 100, 1);
        try (Comparison comparison = compare(
                contenders,
                (destination, contender) ->
                        new FanOutLoad(destination, TopicProtocol.CRYO, shape, Content.SHORT_TEXT))) {
            record(Table.REDIS_PUBLISH, comparison.run(LoadPattern.flatOut(256)));
        }
    }

    /** The same work at two sizes, one ten times the other. */
    void scaling(List<Contender> contenders) throws IOException, InterruptedException {
        for (Contender contender : contenders) {
            scale(
                    contender,
                    "50 and 500 echoing sessions, µs an echo",
                    ONE_IN_FLIGHT,
                    1,
                    1,
                    (destination, times) -> EchoLoad.of(destination, times * CONNECTIONS, PAYLOAD_BYTES));
            scale(
                    contender,
                    "1,000 and 10,000 subscribers, µs a delivery",
                    ONE_IN_FLIGHT,
                    1,
                    1,
                    (destination, times) -> FanOutLoad.oneTopic(destination, TopicProtocol.CRYO, times * SUBSCRIBERS));
            scale(
                    contender,
                    "100 and 1,000 topics of 5, µs a delivery",
                    PUBLISH_AHEAD,
                    1,
                    1,
                    (destination, times) -> new FanOutLoad(
                            destination, TopicProtocol.CRYO, new Shape(1, times * 100, 5), Content.SHORT_TEXT));
            scale(
                    contender,
                    "10 KiB and 100 KiB echoes, µs a KiB",
                    ONE_IN_FLIGHT,
                    10,
                    100,
                    (destination, times) -> EchoLoad.of(destination, CONNECTIONS, times * (10 << 10)));
        }
    }

    /** The CPU time of a message is divided by its number of units, such as KiB. */
    private void scale(
            Contender contender,
            String work,
            LoadPattern pattern,
            int smallUnits,
            int largeUnits,
            LoadFactory<Integer> factory)
            throws IOException, InterruptedException {
        try (Comparison comparison = new Comparison(timing, results)) {
            // The large load comes first, because the small one could answer no heartbeat while the large one connects.
            comparison.add(Table.LARGE, () -> factory.open(servers.destination(contender), 10));
            comparison.add(Table.SMALL, () -> factory.open(servers.destination(contender), 1));
            for (Map.Entry<String, Sample> size : comparison.run(pattern).entrySet()) {
                int units = size.getKey().equals(Table.SMALL) ? smallUnits : largeUnits;
                results.add(Table.SCALING, work, size.getKey(), size.getValue().cpuMicros() / units);
            }
        }
    }

    private static Load plainEcho(Destination destination, Contender contender) throws IOException {
        return EchoLoad.of(destination, CONNECTIONS, PAYLOAD_BYTES);
    }

    private static Load oneTopic(Destination destination, Contender contender) throws IOException {
        return FanOutLoad.oneTopic(destination, contender.protocol(), SUBSCRIBERS);
    }

    private Comparison compare(List<Contender> contenders, LoadFactory<Contender> factory)
            throws IOException, InterruptedException {
        Comparison comparison = newComparison(contenders);
        for (Contender contender : contenders) {
            comparison.add(contender.title, () -> factory.open(servers.destination(contender), contender));
            if (contender.warmsUpSlowly()) {
                comparison.allowLongerWarmUp(contender.title);
            }
        }
        return comparison;
    }

    /** Two rows for each contender: one without a feature, and one with it, whose title has the suffix. */
    private Comparison compareOffAndOn(List<Contender> contenders, String suffix, LoadFactory<Boolean> factory)
            throws IOException, InterruptedException {
        Comparison comparison = newComparison(contenders);
        for (Contender contender : contenders) {
            comparison.add(contender.title, () -> factory.open(servers.destination(contender), false));
            comparison.add(contender.title + suffix, () -> factory.open(servers.destination(contender), true));
        }
        return comparison;
    }

    /** Starts all the servers first, because open connections could answer no heartbeat during a slow start. */
    private Comparison newComparison(List<Contender> contenders) throws InterruptedException {
        for (Contender contender : contenders) {
            servers.start(contender);
        }
        return new Comparison(timing, results);
    }

    private void record(Table table, Map<String, Sample> samples) throws IOException {
        for (Map.Entry<String, Sample> entry : samples.entrySet()) {
            String row = entry.getKey();
            Sample sample = entry.getValue();
            results.add(table, row, Table.CPU, sample.cpuMicros());
            if (table == Table.REDIS_FAN_OUT || table == Table.REDIS_PUBLISH) {
                results.add(table, row, Table.REDIS_CPU, sample.redisMicros());
            }
            if (table == Table.COMPRESSED_ECHO || table == Table.COMPRESSED_FAN_OUT) {
                results.add(table, row, "Bytes to the client", sample.bytesReceived());
            }
            results.add(table, row, "A second", sample.perSecond());
            results.add(table, row, "p50 µs", sample.p50Micros());
            results.add(table, row, "p99 µs", sample.p99Micros());
            results.add(table, row, "Generator busy %", 100 * sample.generatorBusy());
            results.add(table, row, "JIT busy %", 100 * sample.compilersBusy());
            results.log("%s: %s takes %.2f µs", table.title, row, sample.cpuMicros());
        }
    }
}
