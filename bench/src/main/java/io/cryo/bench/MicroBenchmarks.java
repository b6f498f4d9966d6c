package io.cryo.bench;

import io.cryo.bench.report.RunFile;
import io.cryo.bench.report.Table;
import io.cryo.bench.server.Cores;
import java.io.IOException;
import java.util.List;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Runs the JMH benchmarks of {@code io.cryo.bench.micro}. */
final class MicroBenchmarks {
    private MicroBenchmarks() {}

    static void run(RunFile results) throws IOException, InterruptedException {
        Cores.unpin(List.of(ProcessHandle.current()));
        Runner runner = new Runner(new OptionsBuilder()
                .forks(1)
                .warmupIterations(2)
                .warmupTime(TimeValue.seconds(1))
                .measurementIterations(3)
                .measurementTime(TimeValue.milliseconds(400))
                .shouldFailOnError(true)
                .verbosity(VerboseMode.SILENT)
                .build());
        try {
            for (RunResult result : runner.run()) {
                String name = result.getParams().getBenchmark().replace("io.cryo.bench.micro.", "");
                String bytes = result.getParams().getParam("bytes");
                results.add(
                        Table.MICRO,
                        name + (bytes == null ? "" : ", " + bytes + " bytes"),
                        "ns",
                        result.getPrimaryResult().getScore());
            }
        } catch (RunnerException failure) {
            results.addFailure("JMH", failure);
        }
    }
}
