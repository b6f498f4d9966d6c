package io.cryo.bench;

import io.cryo.bench.Measurements.Idlers;
import io.cryo.bench.load.Target;
import io.cryo.bench.load.TopicDialect;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Measures one server at a time, and writes {@code target/results.md} and {@code target/performance.svg}. */
public final class Benchmark {
    private final Options options;
    private final Report report = new Report();
    private final Measurements measure;

    private Benchmark(Options options) {
        this.options = options;
        measure = new Measurements(options, report);
    }

    public static void main(String[] arguments) throws IOException, InterruptedException {
        Optional<Options> options = Options.parse(arguments);
        if (options.isEmpty()) {
            System.err.println(Options.USAGE);
            System.exit(2);
        }
        System.exit(new Benchmark(options.get()).run() ? 0 : 1);
    }

    private interface Step {
        void run() throws IOException, InterruptedException, RunnerException;
    }

    /** Says whether every contender got through; what the others measured stands either way. */
    private boolean run() throws IOException, InterruptedException {
        CpuTime.Machine atStart = CpuTime.Machine.now();
        boolean complete = true;
        for (Step step : steps()) {
            try {
                step.run();
            } catch (IOException | UncheckedIOException | RunnerException failure) {
                System.err.println("FAILED: " + failure);
                complete = false;
            }
        }
        String results = report.markdown(CpuTime.Machine.now().shareStolenSince(atStart));
        System.out.println(results);
        Files.writeString(Path.of("target/results.md"), results);
        Files.writeString(Path.of("target/performance.svg"), report.plot());
        return complete;
    }

    private List<Step> steps() {
        return List.of(
                () -> echoPeer("ws", "Node ws, bare"),
                () -> echoPeer("bun", "Bun, bare"),
                () -> topicPeer("faye", "Faye", "/faye", TopicDialect.BAYEUX),
                () -> topicPeer("socket-io", "Socket.IO", "/socket.io/", TopicDialect.SOCKET_IO),
                () -> other(options.other()),
                () -> standalone("standalone", "container", "Cryo standalone"),
                () -> standalone("standalone-direct", "direct", "Cryo standalone, direct"),
                () -> container("liberty", "Liberty", Launcher::liberty),
                () -> container("payara", "Payara", Launcher::payara),
                this::micro);
    }

    /** A peer's memory is read in a process of its own, which no earlier load has left room to reuse. */
    private void echoPeer(String name, String title) throws IOException, InterruptedException {
        if (options.runs(name, "echo", "memory")) {
            try (Server server = Launcher.peer(name)) {
                measure.memory(title, server, false, Idlers.bare(server.at("/")));
            }
            try (Server server = Launcher.peer(name)) {
                measure.echo(title, server.at("/"));
            }
        }
    }

    private void topicPeer(String name, String title, String path, TopicDialect dialect)
            throws IOException, InterruptedException {
        if (options.runs(name, "fan-out", "memory")) {
            try (Server server = Launcher.peer(name)) {
                measure.memory(title, server, false, Idlers.subscribed(server.at(path), dialect));
            }
            try (Server server = Launcher.peer(name)) {
                measure.fanOut(title, server.at(path), dialect);
            }
        }
    }

    private void other(Map<String, String> given) throws IOException, InterruptedException {
        if (!given.isEmpty()) {
            ProcessHandle process =
                    ProcessHandle.of(Long.parseLong(given.get("pid"))).orElseThrow();
            Cores.pinGenerator();
            Target target = new Target(
                    process,
                    Integer.parseInt(given.get("port")),
                    given.getOrDefault("path", "/cryo"),
                    given.getOrDefault("token", Server.TOKEN));
            measure.echo("Port " + target.port(), target);
        }
    }

    private void standalone(String name, String transport, String title) throws IOException, InterruptedException {
        if (options.runs(name, "echo", "cale", "fan-out", "memory", "scaling")) {
            try (Server server = Launcher.standalone(transport)) {
                Target target = server.at("/cryo");
                measure.memory(title, server, true, Idlers.subscribed(target, TopicDialect.CRYO));
                measure.echo(title, target);
                measure.cale(title, target);
                measure.fanOut(title, target, TopicDialect.CRYO);
                if (transport.equals("container")) {
                    measure.scaling(target);
                }
            }
        }
    }

    private interface Start {
        Server run() throws IOException, InterruptedException;
    }

    private void container(String name, String title, Start start) throws IOException, InterruptedException {
        if (!options.runs(name, "echo", "memory")) {
            return;
        }
        try (Server server = start.run()) {
            Target bare = server.at("/container/bare");
            Target annotated = server.at("/container/cryo");
            Target direct = server.at("/direct/cryo");
            measure.echo(title + ", bare endpoint", bare);
            measure.echo("Cryo on " + title, annotated);
            measure.echo("Cryo on " + title + ", direct", direct);
            measure.memory(title + ", bare endpoint", server, true, Idlers.bare(bare));
            measure.memory("Cryo on " + title + ", direct", server, true, Idlers.subscribed(direct, TopicDialect.CRYO));
            // Last, because its closed connections are kept for some seconds.
            measure.memory("Cryo on " + title, server, true, Idlers.subscribed(annotated, TopicDialect.CRYO));
        }
    }

    private void micro() throws IOException, InterruptedException, RunnerException {
        if (!options.includes("micro")) {
            return;
        }
        Cores.free(ProcessHandle.current());
        Runner runner = new Runner(new OptionsBuilder()
                .forks(1)
                .warmupIterations(2)
                .warmupTime(TimeValue.seconds(1))
                .measurementIterations(3)
                .measurementTime(TimeValue.milliseconds(400))
                .shouldFailOnError(true)
                .verbosity(VerboseMode.SILENT)
                .build());
        for (RunResult result : runner.run()) {
            String bytes = result.getParams().getParam("bytes");
            report.addMicro(
                    result.getParams().getBenchmark().replace("io.cryo.bench.micro.", "")
                            + (bytes == null ? "" : ", " + bytes + " bytes"),
                    result.getPrimaryResult().getScore());
        }
    }
}
