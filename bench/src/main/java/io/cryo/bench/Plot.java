package io.cryo.bench;

import io.cryo.bench.load.Sample;
import java.util.Map;

/** Bars of CPU time as SVG, a panel for each scenario, on linear scales. */
final class Plot {
    private static final int WIDTH = 760;
    private static final int LABELS = 230;
    private static final int LONGEST_BAR = 440;
    private static final int ROW = 19;

    private final StringBuilder shapes = new StringBuilder();
    private int y = 10;

    /** A bar that is more than twice the first is cut short, so that the others can still be told apart. */
    void addPanel(String title, Map<String, Sample> table) {
        double longest = Math.min(
                2 * table.values().iterator().next().cpuMicros(),
                table.values().stream().mapToDouble(Sample::cpuMicros).max().orElseThrow());
        y += ROW;
        draw("<text x='10' y='%d' font-weight='bold'>%s: server CPU for each, less is better</text>", y, title);
        y += 6;
        table.forEach((contender, sample) -> {
            y += ROW;
            double length = LONGEST_BAR * Math.min(1, sample.cpuMicros() / longest);
            String colour = contender.startsWith("Cryo") ? "#1f6fb5" : "#9aa0a6";
            String cut = sample.cpuMicros() > longest ? "» " : "";
            draw("<text x='%d' y='%d' text-anchor='end'>%s</text>", LABELS - 8, y, contender);
            draw("<rect x='%d' y='%d' width='%.1f' height='14' fill='%s'/>", LABELS, y - 12, length, colour);
            draw("<text x='%.1f' y='%d'>%s%.1f µs</text>", LABELS + length + 6, y, cut, sample.cpuMicros());
        });
        y += ROW / 2;
    }

    private void draw(String pattern, Object... values) {
        shapes.append(Report.format(pattern, values)).append('\n');
    }

    String svg() {
        return Report.format(
                "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' font-family='sans-serif'"
                        + " font-size='13'>%n<rect width='100%%' height='100%%' fill='white'/>%n%s</svg>%n",
                WIDTH, y + 10, shapes);
    }
}
