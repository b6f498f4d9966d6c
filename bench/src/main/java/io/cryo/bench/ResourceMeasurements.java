package io.cryo.bench;

import io.cryo.bench.load.Destination;
import io.cryo.bench.load.EchoLoad;
import io.cryo.bench.load.FanOutLoad;
import io.cryo.bench.load.Load;
import io.cryo.bench.report.RunFile;
import io.cryo.bench.report.Table;
import io.cryo.bench.server.Cores;
import io.cryo.bench.server.PeerLauncher;
import io.cryo.bench.server.ServerProcess;
import java.io.IOException;
import java.time.Duration;
import java.util.List;

/** Measures what a server costs apart from its messages: the time to start, and the CPU and memory of idle sessions. */
final class ResourceMeasurements {
    private static final int MANY_SESSIONS = 10_000;
    /** Longer than the ACK timeout, so that the timers which the subscribing started have run out. */
    private static final Duration SETTLING = Duration.ofSeconds(3);
    /** Longer than a server keeps closed connections, which would otherwise count towards the heap before. */
    private static final Duration CLOSED_LINGER = Duration.ofSeconds(12);

    private interface Measurement {
        void run(Contender contender) throws IOException, InterruptedException;
    }

    private final Timing timing;
    private final RunningServers servers;
    private final RunFile results;

    ResourceMeasurements(Timing timing, RunningServers servers, RunFile results) {
        this.timing = timing;
        this.servers = servers;
        this.results = results;
    }

    /** Starts the servers one after the other. None of them may be running yet. */
    void launch(List<Contender> contenders) throws IOException, InterruptedException {
        // The first echo of all loads the generator's own classes, so it goes to a server that is not measured.
        try (ServerProcess spare = PeerLauncher.node("spare", "ws.js")) {
            Destination destination =
                    new Destination(List.of(spare.handle()), List.of(spare.port()), null, "/", "", null, false);
            try (Load load = EchoLoad.of(destination, 1, 64)) {
                load.roundTrip();
            }
        }
        forEach(contenders, contender -> {
            try (Load load = EchoLoad.of(servers.destination(contender), 1, 64)) {
                load.roundTrip();
                double seconds = servers.process(contender).sinceLaunch().toMillis() / 1e3;
                results.add(Table.LAUNCH, contender.title, "Seconds", seconds);
                results.log("%s echoed %.2f s after its launch", contender.title, seconds);
            }
        });
    }

    void idleCpu(List<Contender> contenders) throws IOException, InterruptedException {
        forEach(contenders, contender -> {
            List<ProcessHandle> processes = servers.destination(contender).processes();
            for (int sessions : List.of(1000, MANY_SESSIONS)) {
                Cores.unpin(processes);
                try (Load load = openIdle(contender, sessions)) {
                    load.idle(SETTLING);
                    Cores.pinServers(processes);
                    double percent = 100 * load.idleShareOfCore(Math.max(1, timing.turns() - 1));
                    results.add(Table.IDLE, contender.title, Table.idleColumn(sessions), percent);
                    results.log("%s takes %.2f%% of a core for %,d idle sessions", contender.title, percent, sessions);
                }
            }
        });
    }

    void residentMemory(List<Contender> contenders) throws IOException, InterruptedException {
        forEach(contenders, contender -> memory(contender, false));
    }

    /** For a JVM, whose resident size says little about what it needs. */
    void heap(List<Contender> contenders) throws IOException, InterruptedException {
        forEach(contenders, contender -> {
            Thread.sleep(CLOSED_LINGER.toMillis());
            memory(contender, true);
        });
    }

    private void memory(Contender contender, boolean heap) throws IOException, InterruptedException {
        ServerProcess server = servers.process(contender);
        Cores.unpin(List.of(server.handle()));
        // These few sessions make the server load its classes and fill its caches before the first reading.
        openIdle(contender, 50).close();
        long before = heap ? server.heapBytes() : server.residentBytes();
        try (Load load = openIdle(contender, MANY_SESSIONS)) {
            load.idle(Duration.ofSeconds(1));
            long after = heap ? server.heapBytes() : server.residentBytes();
            double kilobytes = (after - before) / 1e3 / MANY_SESSIONS;
            results.add(Table.MEMORY, contender.title, heap ? Table.HEAP : "Resident KB each", kilobytes);
            results.add(Table.MEMORY, contender.title, "Threads", server.threads());
        }
    }

    /** Sessions that are subscribed to one topic, or only connected where the server has no topics. */
    private Load openIdle(Contender contender, int sessions) throws IOException, InterruptedException {
        Destination destination = servers.destination(contender);
        return switch (contender) {
            case WS, BUN, LIBERTY_BARE, PAYARA_BARE -> EchoLoad.of(destination, sessions, 64);
            default -> FanOutLoad.oneTopic(destination, contender.protocol(), sessions);
        };
    }

    /** Records a contender's failure and goes on with the next. */
    private void forEach(List<Contender> contenders, Measurement measurement) throws IOException, InterruptedException {
        for (Contender contender : contenders) {
            try {
                measurement.run(contender);
            } catch (IOException | RuntimeException failure) {
                results.addFailure(contender.title, failure);
            }
        }
    }
}
