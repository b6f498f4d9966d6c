package io.cryo.bench;

import static io.cryo.bench.Contender.BAYEUX;
import static io.cryo.bench.Contender.BUN;
import static io.cryo.bench.Contender.CABLE;
import static io.cryo.bench.Contender.COMETD;
import static io.cryo.bench.Contender.FAYE;
import static io.cryo.bench.Contender.LIBERTY;
import static io.cryo.bench.Contender.LIBERTY_BARE;
import static io.cryo.bench.Contender.LIBERTY_DIRECT;
import static io.cryo.bench.Contender.OTHER;
import static io.cryo.bench.Contender.PAYARA;
import static io.cryo.bench.Contender.PAYARA_BARE;
import static io.cryo.bench.Contender.PAYARA_DIRECT;
import static io.cryo.bench.Contender.QUARKUS;
import static io.cryo.bench.Contender.QUARKUS_TLS;
import static io.cryo.bench.Contender.RELEASE;
import static io.cryo.bench.Contender.RELEASE_DIRECT;
import static io.cryo.bench.Contender.RELEASE_LIBERTY;
import static io.cryo.bench.Contender.RELEASE_REDIS;
import static io.cryo.bench.Contender.SOCKET_IO;
import static io.cryo.bench.Contender.SOCKET_IO_REDIS;
import static io.cryo.bench.Contender.STANDALONE;
import static io.cryo.bench.Contender.STANDALONE_DIRECT;
import static io.cryo.bench.Contender.STANDALONE_EXTENSION;
import static io.cryo.bench.Contender.STANDALONE_REDIS;
import static io.cryo.bench.Contender.STANDALONE_TLS;
import static io.cryo.bench.Contender.WILDFLY;
import static io.cryo.bench.Contender.WS;

import io.cryo.bench.report.RunFile;
import java.io.IOException;
import java.util.List;
import java.util.stream.Stream;

/** The measurements of one run in their order, each with the contenders that take part in it. */
final class Schedule {
    private interface Measurement {
        void run(List<Contender> contenders) throws IOException, InterruptedException;
    }

    private record Step(Workload load, Measurement measurement, List<Contender> contenders) {}

    private static final List<Contender> ECHOING = List.of(
            WS,
            BUN,
            OTHER,
            QUARKUS,
            STANDALONE,
            STANDALONE_DIRECT,
            STANDALONE_EXTENSION,
            RELEASE,
            RELEASE_DIRECT,
            QUARKUS_TLS,
            STANDALONE_TLS,
            LIBERTY_BARE,
            LIBERTY,
            LIBERTY_DIRECT,
            RELEASE_LIBERTY,
            PAYARA_BARE,
            PAYARA,
            PAYARA_DIRECT,
            WILDFLY);
    private static final List<Contender> FANNING_OUT =
            List.of(FAYE, SOCKET_IO, COMETD, STANDALONE, STANDALONE_DIRECT, CABLE, BAYEUX);
    private static final List<Contender> BOTH_TRANSPORTS = List.of(STANDALONE, STANDALONE_DIRECT);
    private static final List<Contender> WITH_HEAP_MEASURED = List.of(
            STANDALONE, STANDALONE_DIRECT, LIBERTY_BARE, LIBERTY, LIBERTY_DIRECT, PAYARA_BARE, PAYARA, PAYARA_DIRECT);

    private final CommandLine commandLine;
    private final RunningServers servers;
    private final RunFile results;

    Schedule(CommandLine commandLine, RunningServers servers, RunFile results) {
        this.commandLine = commandLine;
        this.servers = servers;
        this.results = results;
    }

    /**
     * The order matters. Resident memory is read before any load has left free memory to reuse. Idle sessions follow
     * the Redis loads, during which their servers have nothing to do and forget their closed connections. The heap is
     * read last, because so many connections make a server's pools grow.
     */
    private Stream<Step> steps() {
        TrafficMeasurements traffic = new TrafficMeasurements(commandLine.timing(), servers, results);
        ResourceMeasurements resources = new ResourceMeasurements(commandLine.timing(), servers, results);
        return Stream.of(
                step(
                        Workload.LAUNCH,
                        resources::launch,
                        List.of(WS, BUN, QUARKUS, STANDALONE, RELEASE, LIBERTY, PAYARA, WILDFLY)),
                step(Workload.MEMORY, resources::residentMemory, List.of(WS, BUN, FAYE, SOCKET_IO)),
                step(Workload.ECHO, traffic::echo, ECHOING),
                step(Workload.PACED_ECHO, traffic::pacedEcho, ECHOING),
                step(Workload.CALE, traffic::cale, BOTH_TRANSPORTS),
                step(Workload.FAN_OUT, traffic::fanOut, FANNING_OUT),
                step(Workload.COMPRESSION, traffic::compression, List.of(STANDALONE_DIRECT)),
                step(Workload.SCALING, traffic::scaling, List.of(STANDALONE)),
                step(Workload.REDIS, traffic::redisFanOut, List.of(SOCKET_IO_REDIS, STANDALONE_REDIS)),
                step(Workload.REDIS, traffic::redisPublish, List.of(RELEASE_REDIS, STANDALONE_REDIS)),
                step(Workload.IDLE, resources::idleCpu, BOTH_TRANSPORTS),
                step(Workload.MEMORY, resources::heap, WITH_HEAP_MEASURED));
    }

    private Step step(Workload load, Measurement measurement, List<Contender> contenders) {
        return new Step(
                load,
                measurement,
                contenders.stream().filter(commandLine::includes).toList());
    }

    void run() throws IOException, InterruptedException {
        List<Step> chosen = steps().filter(step ->
                        commandLine.includes(step.load()) && !step.contenders().isEmpty())
                .toList();
        for (int i = 0; i < chosen.size(); i++) {
            Step step = chosen.get(i);
            servers.stopAllExcept(chosen.stream()
                    .skip(i)
                    .flatMap(later -> later.contenders().stream())
                    .toList());
            results.begin(CommandLine.word(step.load()));
            step.measurement().run(step.contenders());
        }
    }
}
