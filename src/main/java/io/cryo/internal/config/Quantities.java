package io.cryo.internal.config;

import java.math.BigDecimal;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Parses a number with an optional unit. */
final class Quantities {
    private static final Pattern NUMBER_AND_UNIT = Pattern.compile("(\\d[\\d_]{0,30}(?:\\.\\d{1,9})?)\\h*([a-z]*)");
    private static final Map<String, Long> PLAIN = Map.of("", 1L);
    private static final Map<String, Long> BYTES = units(Map.of(
            " b byte bytes", 1L,
            "kb", 1_000L,
            "mb", 1_000_000L,
            "gb", 1_000_000_000L,
            "k ki kib", 1L << 10,
            "m mi mib", 1L << 20,
            "g gi gib", 1L << 30));
    private static final Map<String, Long> MILLIS = units(Map.of(
            " ms milli millis millisecond milliseconds", 1L,
            "s sec secs second seconds", 1_000L,
            "m min mins minute minutes", 60_000L,
            "h hour hours", 3_600_000L,
            "d day days", 86_400_000L));

    private Quantities() {}

    static Optional<Long> count(String text) {
        return parse(text, PLAIN);
    }

    static Optional<Long> bytes(String text) {
        return parse(text, BYTES);
    }

    static Optional<Long> millis(String text) {
        // Also the one-unit forms of ISO 8601, such as PT15S, which is how a Duration prints itself.
        return parse(text.replaceFirst("^(?i)PT", ""), MILLIS);
    }

    private static Optional<Long> parse(String text, Map<String, Long> units) {
        Matcher parts = NUMBER_AND_UNIT.matcher(text.toLowerCase(Locale.ROOT));
        Long unit = parts.matches() ? units.get(parts.group(2)) : null;
        if (unit == null) {
            return Optional.empty();
        }
        try {
            BigDecimal number = new BigDecimal(parts.group(1).replace("_", ""));
            // Without a unit, 1.000 may mean a thousand.
            boolean ambiguous = unit == 1 && number.scale() > 0;
            return ambiguous
                    ? Optional.empty()
                    : Optional.of(number.multiply(BigDecimal.valueOf(unit))
                            .toBigInteger()
                            .longValueExact());
        } catch (ArithmeticException tooLarge) {
            return Optional.empty();
        }
    }

    private static Map<String, Long> units(Map<String, Long> spellings) {
        Map<String, Long> units = new HashMap<>();
        spellings.forEach(
                (names, factor) -> Pattern.compile(" ").splitAsStream(names).forEach(name -> units.put(name, factor)));
        return Map.copyOf(units);
    }
}
