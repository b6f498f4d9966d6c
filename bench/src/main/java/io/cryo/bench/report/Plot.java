package io.cryo.bench.report;

import java.util.List;
import java.util.Locale;

/** The median CPU times as bars in SVG, with a panel for each of the main tables, on linear scales. */
public final class Plot {
    private static final List<Table> PLOTTED =
            List.of(Table.ECHO_1, Table.ECHO_16, Table.FAN_OUT, Table.PACED_FAN_OUT, Table.REDIS_FAN_OUT);
    private static final int WIDTH = 840;
    private static final int LABEL_WIDTH = 330;
    private static final int LONGEST_BAR = 420;
    private static final int ROW_HEIGHT = 19;

    private final StringBuilder shapes = new StringBuilder();
    private int y = 10;

    private Plot() {}

    public static String of(Runs runs) {
        Plot plot = new Plot();
        PLOTTED.stream().filter(table -> !runs.rows(table).isEmpty()).forEach(table -> plot.addPanel(runs, table));
        return String.format(
                Locale.ROOT,
                "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' font-family='sans-serif'"
                        + " font-size='13'>%n<rect width='100%%' height='100%%' fill='white'/>%n%s</svg>%n",
                WIDTH,
                plot.y + 10,
                plot.shapes);
    }

    /** A bar that is more than twice as long as the first is cut short, so that the others can still be told apart. */
    private void addPanel(Runs runs, Table table) {
        List<String> rows = runs.rows(table);
        List<Double> micros = rows.stream()
                .map(row -> runs.spread(table, row, Table.CPU).median())
                .toList();
        double longest =
                Math.min(2 * micros.get(0), micros.stream().max(Double::compare).orElseThrow());
        y += ROW_HEIGHT;
        draw("<text x='10' y='%d' font-weight='bold'>%s: server CPU for each, less is better</text>", y, table.title);
        y += 6;
        for (int i = 0; i < rows.size(); i++) {
            y += ROW_HEIGHT;
            double length = LONGEST_BAR * Math.min(1, micros.get(i) / longest);
            String colour = rows.get(i).startsWith("Cryo") ? "#1f6fb5" : "#9aa0a6";
            String cut = micros.get(i) > longest ? "» " : "";
            draw("<text x='%d' y='%d' text-anchor='end'>%s</text>", LABEL_WIDTH - 8, y, rows.get(i));
            draw("<rect x='%d' y='%d' width='%.1f' height='14' fill='%s'/>", LABEL_WIDTH, y - 12, length, colour);
            draw("<text x='%.1f' y='%d'>%s%.1f µs</text>", LABEL_WIDTH + length + 6, y, cut, micros.get(i));
        }
        y += ROW_HEIGHT / 2;
    }

    private void draw(String format, Object... values) {
        shapes.append(String.format(Locale.ROOT, format, values)).append('\n');
    }
}
