package io.cryo.bench.report;

import java.util.List;
import java.util.Locale;
import java.util.StringJoiner;

/** The targets and all figures as Markdown, in the form in which they stand in {@code docs/performance.md}. */
public final class MarkdownReport {
    private MarkdownReport() {}

    public static String of(Runs runs) {
        StringBuilder text = new StringBuilder(
                runs.count() == 1
                        ? "The figures are those of one run.\n\n"
                        : "Each figure is the median of " + runs.count() + " runs, with their range in brackets.\n\n");
        append(text, "Targets", "| Work | Target | Measured | Holds |\n|---|---|--:|---|", Targets.rows(runs));
        for (Table table : Table.values()) {
            List<String> columns = runs.columns(table);
            String head = "| " + table.rowHeading + " | " + String.join(" | ", columns) + " |\n|---"
                    + "|--:".repeat(columns.size()) + "|";
            List<String> rows = runs.rows(table).stream()
                    .map(row -> row(runs, table, row, columns))
                    .toList();
            append(text, table.title, head, rows);
        }
        return text.toString();
    }

    private static void append(StringBuilder text, String title, String head, List<String> rows) {
        if (!rows.isEmpty()) {
            text.append("### " + title + "\n\n" + head + "\n" + String.join("\n", rows) + "\n\n");
        }
    }

    private static String row(Runs runs, Table table, String row, List<String> columns) {
        StringJoiner cells = new StringJoiner(" | ", "| ", " |").add(row);
        for (String column : columns) {
            Spread figure = runs.spread(table, row, column);
            if (figure.isEmpty()) {
                cells.add("");
            } else if (column.matches("A second|p\\d+ .*|.* busy %|Bytes .*|Threads|In run")) {
                // These columns only give context, so a whole number without a range is enough.
                cells.add(String.format(Locale.ROOT, "%,.0f", figure.median()));
            } else {
                cells.add(figure.withRange());
            }
        }
        return cells.toString();
    }
}
