package io.cryo.bench;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Measures the contenders, and writes {@code target/results.md} and {@code target/performance.svg}. */
public final class Benchmark {
    private final Options options;
    private final Report report = new Report();

    private Benchmark(Options options) {
        this.options = options;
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

    /** Says whether every load got through; what the others measured stands either way. */
    private boolean run() throws IOException, InterruptedException {
        CpuTime.Machine atStart = CpuTime.Machine.now();
        boolean complete = true;
        try (Field field = new Field(options)) {
            field.start();
            Measurements measure = new Measurements(options, report, field);
            for (Step step : List.<Step>of(
                    measure::residentMemory, measure::echo, measure::fanOut, measure::scaling, measure::heap)) {
                complete &= attempt(step);
            }
        }
        complete &= attempt(this::micro);
        String results = report.markdown(CpuTime.Machine.now().shareStolenSince(atStart));
        System.out.println(results);
        Files.writeString(Path.of("target/results.md"), results);
        Files.writeString(Path.of("target/performance.svg"), report.plot());
        return complete;
    }

    private static boolean attempt(Step step) throws InterruptedException {
        try {
            step.run();
            return true;
        } catch (IOException | UncheckedIOException | RunnerException failure) {
            System.err.println("FAILED: " + failure);
            return false;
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
