package io.cryo.bench.report;

import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;

/** The values of one figure in several runs, in ascending order. */
record Spread(List<Double> values) {
    boolean isEmpty() {
        return values.isEmpty();
    }

    int size() {
        return values.size();
    }

    long count(Predicate<Double> condition) {
        return values.stream().filter(condition).count();
    }

    double median() {
        return (values.get((size() - 1) / 2) + values.get(size() / 2)) / 2;
    }

    /** The median, and with several runs the lowest and highest value too. */
    String withRange() {
        return format(median())
                + (size() == 1 ? "" : " (" + format(values.get(0)) + "–" + format(values.get(size() - 1)) + ")");
    }

    /** Two decimals below 10, one below 100, and none above. */
    static String format(double value) {
        return String.format(Locale.ROOT, value < 10 ? "%.2f" : value < 100 ? "%.1f" : "%,.0f", value);
    }
}
