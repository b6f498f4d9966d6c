package io.cryo.bench;

import io.cryo.bench.load.Sample;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** One run's figures. Each is shown on standard error as it comes in. */
final class Report {
    private final Map<Scenario, Map<String, Sample>> samples = new EnumMap<>(Scenario.class);
    private final List<String> memory = new ArrayList<>();
    private final List<String> scaling = new ArrayList<>();
    private final List<String> micro = new ArrayList<>();

    void add(Scenario scenario, String contender, Sample sample) {
        Map<String, Sample> table = samples.computeIfAbsent(scenario, first -> new LinkedHashMap<>());
        table.put(contender, sample);
        System.err.println(scenario.title + " " + row(contender, table));
    }

    void addMemory(String contender, double kilobytes, String kind, long threads) {
        note(memory, format("| %s | %.1f | %s | %d |", contender, kilobytes, kind, threads));
    }

    void addScaling(String work, double small, double large) {
        note(scaling, format("| %s | %.2f | %.2f | %.2f |", work, small, large, large / small));
    }

    void addMicro(String name, double nanos) {
        note(micro, format("| %s | %,.0f |", name, nanos));
    }

    private static void note(List<String> table, String row) {
        table.add(row);
        System.err.println(row);
    }

    private static String row(String contender, Map<String, Sample> table) {
        Sample sample = table.get(contender);
        return format(
                "| %s | %.2f | %.2f | %,.0f | %,.0f | %,.0f | %.0f%% |",
                contender,
                sample.cpuMicros(),
                sample.cpuMicros() / table.values().iterator().next().cpuMicros(),
                sample.perSecond(),
                sample.p50Micros(),
                sample.p99Micros(),
                100 * sample.generatorBusy());
    }

    String markdown(double shareStolen) {
        StringBuilder text = new StringBuilder();
        samples.forEach((scenario, table) -> text.append(table(
                scenario.title,
                "Server | CPU µs | Ratio | A second | p50 µs | p99 µs | Generator busy",
                table.keySet().stream().map(contender -> row(contender, table)).toList())));
        return text.append(table("10,000 idle connections", "Server | KB each | Of | Threads", memory))
                .append(table("Ten times the work, standalone", "Work | Small | Large | Ratio", scaling))
                .append(table("Parts", "JMH benchmark | ns", micro))
                .append(format("A hypervisor took %.0f%% of the CPU time during this run.%n", 100 * shareStolen))
                .toString();
    }

    private static String table(String title, String columns, List<String> rows) {
        String rule = "|---" + "|--:".repeat(columns.split("\\|").length - 1) + "|";
        return rows.isEmpty()
                ? ""
                : format("### %s%n%n| %s |%n%s%n%s%n%n", title, columns, rule, String.join("\n", rows));
    }

    String plot() {
        Plot plot = new Plot();
        samples.forEach((scenario, table) -> {
            if (scenario != Scenario.ECHO_PACED) {
                plot.addPanel(scenario.title, table);
            }
        });
        return plot.svg();
    }

    static String format(String pattern, Object... values) {
        return String.format(Locale.ROOT, pattern, values);
    }
}
