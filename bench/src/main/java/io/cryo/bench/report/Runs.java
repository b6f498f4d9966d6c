package io.cryo.bench.report;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The figures of all the {@link RunFile}s in one folder. A figure that a run lacks is NaN. */
public final class Runs {
    private record Cell(Table table, String row, String column) {}

    private final List<Map<Cell, Double>> runs = new ArrayList<>();

    private Runs() {}

    public static Runs readFrom(Path folder) throws IOException {
        Runs all = new Runs();
        if (Files.isDirectory(folder)) {
            try (Stream<Path> files = Files.list(folder)) {
                for (Path file : files.filter(name -> name.toString().endsWith(".tsv"))
                        .sorted()
                        .toList()) {
                    all.runs.add(read(file));
                }
            }
        }
        return all;
    }

    private static Map<Cell, Double> read(Path file) throws IOException {
        Map<Cell, Double> cells = new LinkedHashMap<>();
        for (String line : Files.readAllLines(file)) {
            String[] fields = line.split("\t");
            try {
                cells.put(new Cell(Table.valueOf(fields[0]), fields[1], fields[2]), Double.valueOf(fields[3]));
            } catch (IllegalArgumentException | IndexOutOfBoundsException wrong) {
                throw new IOException(file + " has a line that is no figure: " + line, wrong);
            }
        }
        return cells;
    }

    public int count() {
        return runs.size();
    }

    public List<String> rows(Table table) {
        return names(table, Cell::row);
    }

    List<String> columns(Table table) {
        return names(table, Cell::column);
    }

    private List<String> names(Table table, Function<Cell, String> name) {
        return runs.stream()
                .flatMap(run -> run.keySet().stream())
                .filter(cell -> cell.table() == table)
                .map(name)
                .distinct()
                .toList();
    }

    double value(int run, Table table, String row, String column) {
        return runs.get(run).getOrDefault(new Cell(table, row, column), Double.NaN);
    }

    Spread spread(Table table, String row, String column) {
        return spread(run -> value(run, table, row, column));
    }

    /** The values of the function for those runs in which it has one. */
    Spread spread(IntToDoubleFunction valueInRun) {
        return new Spread(IntStream.range(0, runs.size())
                .mapToDouble(valueInRun)
                .filter(value -> !Double.isNaN(value))
                .sorted()
                .boxed()
                .toList());
    }
}
