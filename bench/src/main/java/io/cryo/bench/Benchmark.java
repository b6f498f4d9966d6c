package io.cryo.bench;

import io.cryo.bench.report.MarkdownReport;
import io.cryo.bench.report.Plot;
import io.cryo.bench.report.RunFile;
import io.cryo.bench.report.Runs;
import io.cryo.bench.report.Table;
import io.cryo.bench.server.Cores;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Makes the runs that the command line asks for, and writes {@code results.md} and {@code performance.svg}. */
public final class Benchmark {
    private Benchmark() {}

    /** Exits with 1 if any load failed. What the other loads measured is reported all the same. */
    public static void main(String[] arguments) throws IOException, InterruptedException {
        if (List.of(arguments).contains("--help")) {
            System.out.print(CommandLine.USAGE);
            return;
        }
        CommandLine commandLine;
        try {
            commandLine = new CommandLine(List.of(arguments));
        } catch (IllegalArgumentException wrong) {
            System.err.print(wrong.getMessage() + "\n\n" + CommandLine.USAGE);
            System.exit(2);
            return;
        }
        Path folder = commandLine.resultsFolder();
        for (int i = 0; i < commandLine.runs(); i++) {
            run(commandLine, RunFile.createIn(folder));
        }
        Runs runs = Runs.readFrom(folder);
        if (runs.count() == 0) {
            System.err.println("There are no runs in " + folder);
            System.exit(2);
        }
        String report = MarkdownReport.of(runs);
        Files.writeString(folder.resolve("results.md"), report);
        Files.writeString(folder.resolve("performance.svg"), Plot.of(runs));
        System.out.println(report);
        System.err.println("The figures, this report and the plot are in " + folder);
        System.exit(runs.rows(Table.FAILURES).isEmpty() ? 0 : 1);
    }

    private static void run(CommandLine commandLine, RunFile results) throws IOException, InterruptedException {
        MachineTicks atStart = MachineTicks.now();
        Cores.pinGenerator();
        try (RunningServers servers = new RunningServers(commandLine)) {
            new Schedule(commandLine, servers, results).run();
        }
        if (commandLine.includes(Workload.MICRO)) {
            MicroBenchmarks.run(results);
        }
        results.add(Table.RUN, "Minutes", "Value", results.elapsed().toSeconds() / 60.0);
        results.add(
                Table.RUN,
                "CPU time that a hypervisor took, %",
                "Value",
                100 * MachineTicks.now().shareStolenSince(atStart));
    }
}
