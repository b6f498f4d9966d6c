package io.cryo.bench;

import io.cryo.bench.Measurements.Idlers;
import io.cryo.bench.load.Target;
import io.cryo.bench.load.TopicDialect;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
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

    public static void main(String[] arguments) throws IOException, InterruptedException, RunnerException {
        Optional<Options> options = Options.parse(arguments);
        if (options.isEmpty()) {
            System.err.println(Options.USAGE);
            System.exit(2);
        }
        Benchmark benchmark = new Benchmark(options.get());
        try {
            benchmark.run();
        } finally {
            // What was measured before a failure still stands.
            System.out.println(benchmark.report.markdown());
            Files.writeString(Path.of("target/results.md"), benchmark.report.markdown());
            Files.writeString(Path.of("target/performance.svg"), benchmark.report.plot());
        }
    }

    private void run() throws IOException, InterruptedException, RunnerException {
        echoPeer("ws", "Node ws, bare");
        echoPeer("bun", "Bun, bare");
        topicPeer("faye", "Faye", "/faye", TopicDialect.BAYEUX);
        topicPeer("socket-io", "Socket.IO", "/socket.io/", TopicDialect.SOCKET_IO);
        other(options.other());
        standalone("standalone", "container", "Cryo standalone");
        standalone("standalone-direct", "direct", "Cryo standalone, direct");
        if (options.runs("liberty", "echo", "memory")) {
            container("Liberty", Launcher.liberty());
        }
        if (options.runs("payara", "echo", "memory")) {
            container("Payara", Launcher.payara());
        }
        if (options.includes("micro")) {
            micro();
        }
    }

    private void echoPeer(String name, String title) throws IOException, InterruptedException {
        if (options.runs(name, "echo", "memory")) {
            try (Server server = Launcher.peer(name)) {
                measure.echo(title, server.at("/"));
                measure.memory(title, server, false, Idlers.bare(server.at("/")));
            }
        }
    }

    private void topicPeer(String name, String title, String path, TopicDialect dialect)
            throws IOException, InterruptedException {
        if (options.runs(name, "fan-out", "memory")) {
            try (Server server = Launcher.peer(name)) {
                // First, while no earlier load has left it room to reuse.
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
            Cores.pinServer(process);
            Cores.pinGenerator();
            Target target = CpuTime.target(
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

    private void container(String title, Server started) throws IOException, InterruptedException {
        try (Server server = started) {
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
