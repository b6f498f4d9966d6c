package io.cryo.bench.report;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.Locale;

/**
 * Writes one run's figures to a file, and its progress to standard error. Each figure is written at once, so that a run
 * which is stopped keeps what it has measured. A line holds a table, a row, a column and a value, separated by tabs.
 */
public final class RunFile {
    private final Path file;
    private final long start = System.nanoTime();
    private String currentLoad = "";

    private RunFile(Path file) {
        this.file = file;
    }

    /** Takes the first name of the form {@code run-N.tsv} that is free. */
    public static RunFile createIn(Path folder) throws IOException {
        Files.createDirectories(folder);
        int number = 1;
        while (Files.exists(folder.resolve("run-" + number + ".tsv"))) {
            number++;
        }
        RunFile run = new RunFile(Files.createFile(folder.resolve("run-" + number + ".tsv")));
        run.log("Writing to %s", run.file);
        return run;
    }

    /** Notes which load runs from now on, for the messages of its failures. */
    public void begin(String load) {
        currentLoad = load;
        log("Starting the load %s", load);
    }

    public void add(Table table, String row, String column, double value) throws IOException {
        String line = String.join("\t", table.name(), row, column, "" + value) + "\n";
        Files.writeString(file, line, StandardOpenOption.APPEND);
    }

    public void addFailure(String contender, Exception failure) throws IOException {
        String description = (currentLoad + ", " + contender + ": " + failure).replaceAll("[\\p{Cntrl}|]+", " ");
        log("FAILED: %s", description);
        add(
                Table.FAILURES,
                description,
                "In run",
                Integer.parseInt(file.getFileName().toString().replaceAll("\\D", "")));
    }

    public void log(String format, Object... values) {
        Duration elapsed = elapsed();
        System.err.printf(
                "%2d:%02d %s%n",
                elapsed.toMinutes(), elapsed.toSecondsPart(), String.format(Locale.ROOT, format, values));
    }

    public Duration elapsed() {
        return Duration.ofNanos(System.nanoTime() - start);
    }
}
