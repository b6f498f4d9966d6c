package io.cryo.internal.config;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The {@code cryo.*} settings, read on the starting thread. A key is known once something has asked for it, so every
 * feature reads all of its keys, even when it is off. A wrong value throws {@link SettingException}. A key that
 * {@linkplain SecretKeys#mayHoldSecret may hold a secret} is also read from the file that {@code <key>-file} names.
 */
public final class Settings {
    private static final Pattern OUR_KEY = Pattern.compile("(?i)[^a-z0-9%]*cryo[._-].*");
    /** A line that was meant as a comment: a properties file knows only # and !, and not after a byte-order mark. */
    private static final Pattern COMMENTED_OUT = Pattern.compile("(?i)[^a-z0-9]*([#!;]|//).*");

    private static final String FILE_SUFFIX = "-file";
    private static final Pattern PATH = Pattern.compile("/|(/[A-Za-z0-9_~-][A-Za-z0-9._~-]*)+");
    private static final Pattern OUTER_SPACE = Pattern.compile("^[\\h\\v]+|[\\h\\v]+$");
    private static final Set<String> YES = Set.of("true", "yes", "on", "1");
    private static final Set<String> NO = Set.of("false", "no", "off", "0");
    private static final Duration LONGEST = Duration.ofDays(365);

    /**
     * The value with which the server runs for one setting, as the console shows it.
     *
     * @param value with secrets masked; empty if the setting is unset and has no plain default
     */
    public record Effective(String value, boolean isDefault) {}

    private final Expressions values;
    private final Set<String> givenKeys = new TreeSet<>();
    private final Set<String> knownKeys = new TreeSet<>();
    private final Map<String, Effective> effective = new ConcurrentSkipListMap<>();
    private final Set<String> warnings = new LinkedHashSet<>();

    /**
     * Reads from a source whose values may hold expressions.
     *
     * @param names all of the source's keys, ours or not
     * @param environment the process's variables, by which a value is known to have come from them
     */
    public Settings(
            Iterable<String> names, Function<String, Optional<SourceValue>> lookup, Map<String, String> environment) {
        values = new Expressions(lookup, environment, warnings::add);
        for (String name : names) {
            if (OUR_KEY.matcher(name.replace("\0", "")).matches()
                    && !COMMENTED_OUT.matcher(name).matches()) {
                if (name.contains("\0")) {
                    throw new SettingException("The file that sets " + name.replaceAll("[^ -~]", "")
                            + " is saved as UTF-16; save it as UTF-8");
                }
                if (!ServiceLinks.isInjected(
                        name, lookup.apply(name).map(SourceValue::typed).orElse(""))) {
                    givenKeys.add(name);
                }
            }
        }
    }

    /** Reads from a map whose values are final, so that no expression in them is expanded. */
    public static Settings of(Map<String, String> values) {
        return new Settings(
                values.keySet(),
                key -> Optional.ofNullable(values.get(key)).map(text -> new SourceValue(text, text)),
                Map.of());
    }

    /** Returns the value without the white space around it, or empty if the setting is unset or blank. */
    public Optional<String> text(String key) {
        knownKeys.add(key);
        Optional<String> value = secretFile(key).map(SecretFile::read).or(() -> given(key));
        value.ifPresent(found -> ValueChecks.problemWith(key, found, trim(found))
                .ifPresent(problem -> warn("The setting " + key + " " + problem)));
        value.ifPresentOrElse(
                found -> effective.put(key, new Effective(SecretKeys.masked(key, trim(found)), false)),
                () -> effective.putIfAbsent(key, new Effective("", true)));
        return value.map(Settings::trim);
    }

    /**
     * A secret that may be replaced while the server runs. If it comes from a file, the supplier reads that file each
     * time, on any thread, and throws {@link SettingException} if it cannot.
     */
    public Optional<Supplier<String>> rotatingSecret(String key) {
        Optional<SecretFile> file = secretFile(key);
        return text(key)
                .map(first -> () -> file.map(found -> trim(found.read())).orElse(first));
    }

    private Optional<String> given(String key) {
        return values.valueOf(key, key)
                .filter(value -> !ServiceLinks.isInjected(key, value))
                .or(() -> givenKeys.stream()
                        .filter(given -> Spelling.bare(given).equals(Spelling.bare(key)))
                        .flatMap(given -> values.valueOf(key, given).stream())
                        .findFirst())
                .filter(value -> !trim(value).isEmpty());
    }

    private Optional<SecretFile> secretFile(String key) {
        if (!SecretKeys.mayHoldSecret(key)) {
            return Optional.empty();
        }
        Optional<SecretFile> file = given(key + FILE_SUFFIX).map(path -> new SecretFile(key + FILE_SUFFIX, trim(path)));
        if (file.isPresent() && given(key).isPresent()) {
            throw new SettingException(
                    "Both " + key + " and " + key + FILE_SUFFIX + " are set; remove one, or set it to nothing");
        }
        return file;
    }

    /** The entries of a value, separated by commas or, as in a file, by line ends. */
    public List<String> list(String key) {
        return text(key).stream()
                .flatMap(value -> Arrays.stream(value.split("[,\\r\\n]")))
                .map(Settings::trim)
                .filter(entry -> !entry.isEmpty())
                .toList();
    }

    /**
     * Reads a value of any type. The parser returns empty for a wrong value. The exception then quotes the value, so do
     * not use this method for secrets.
     */
    public <T> T parsed(String key, T fallback, String allowed, Function<String, Optional<T>> parser) {
        Optional<String> text = text(key);
        if (text.isEmpty()) {
            effective.put(key, new Effective(asWritten(fallback), true));
        }
        return text.map(value -> parser.apply(value).orElseThrow(() -> new SettingException(key, value, allowed)))
                .orElse(fallback);
    }

    /** Formats a default as a user would write it, or returns an empty string for a type that has no such form. */
    private static String asWritten(@Nullable Object fallback) {
        if (fallback instanceof Duration time) {
            return time.toMillisPart() == 0 ? time.toSeconds() + "s" : time.toMillis() + "ms";
        }
        if (fallback instanceof Enum<?> constant) {
            return spell(constant);
        }
        boolean isPlain = fallback instanceof String || fallback instanceof Number || fallback instanceof Boolean;
        return isPlain ? String.valueOf(fallback) : "";
    }

    public boolean flag(String key, boolean fallback) {
        return parsed(
                key,
                fallback,
                "true or false",
                value -> Optional.of(value.toLowerCase(Locale.ROOT))
                        .filter(word -> YES.contains(word) || NO.contains(word))
                        .map(YES::contains));
    }

    public int number(String key, int fallback, int min, int max) {
        return parsed(
                key,
                fallback,
                "a whole number from " + min + " to " + max,
                value -> Quantities.count(value)
                        .filter(number -> number >= min && number <= max)
                        .map(Long::intValue));
    }

    /** Reads a whole number of at least one. */
    public int count(String key, int fallback) {
        return number(key, fallback, 1, Integer.MAX_VALUE);
    }

    public long bytes(String key, long fallback, long min, long max) {
        String range = max == Long.MAX_VALUE ? "at least " + min : "from " + min + " to " + max;
        return parsed(
                key,
                fallback,
                "a size such as 512KiB, 16MiB or a number of bytes, " + range,
                value -> Quantities.bytes(value).filter(size -> size >= min && size <= max));
    }

    /** Reads a size of at least one byte. */
    public long bytes(String key, long fallback) {
        return bytes(key, fallback, 1, Long.MAX_VALUE);
    }

    /** Reads a duration above zero. */
    public Duration duration(String key, Duration fallback) {
        return duration(key, fallback, 1);
    }

    /** Reads a duration that may be zero, for a setting where zero switches something off. */
    public Duration durationOrZero(String key, Duration fallback) {
        return duration(key, fallback, 0);
    }

    private Duration duration(String key, Duration fallback, long minMillis) {
        String allowed = "a time such as 500ms, 15s, 5m or a number of milliseconds, from " + minMillis + "ms to 365d";
        return parsed(
                key,
                fallback,
                allowed,
                value -> Quantities.millis(value)
                        .filter(millis -> millis >= minMillis && millis <= LONGEST.toMillis())
                        .map(Duration::ofMillis));
    }

    public <E extends Enum<E>> E choice(String key, E fallback) {
        List<E> choices = List.of(fallback.getDeclaringClass().getEnumConstants());
        String allowed = choices.stream().map(Settings::spell).collect(Collectors.joining(", ", "one of ", ""));
        return parsed(
                key,
                fallback,
                allowed,
                value -> choices.stream()
                        .filter(choice -> Spelling.bare(choice.name()).equals(Spelling.bare(value)))
                        .findFirst());
    }

    /** Returns an enum constant's name as settings and metric tags write it, such as {@code drop-oldest}. */
    public static String spell(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    /** Reads a URL path, and returns it with a leading slash and without a trailing one. */
    public String path(String key, String fallback) {
        return parsed(
                key,
                fallback,
                "a path such as " + fallback,
                value -> Optional.of("/" + value.replaceAll("^/|/$", "")).filter(PATH.asMatchPredicate()));
    }

    /** Declares keys that mean nothing in this runtime, so that setting one earns a warning with the reason. */
    public void notApplicable(String reason, String... keys) {
        for (String key : keys) {
            text(key).ifPresent(value -> warnings.add("The setting " + key + " has no effect: " + reason));
        }
    }

    /** Adds to the {@link #warnings()}. */
    public void warn(String line) {
        warnings.add(line);
    }

    /**
     * Returns one line for each key that has no effect or a doubtful value. Call it after every feature has read its
     * settings, since a key that nothing has read counts as unknown.
     */
    public List<String> warnings() {
        Set<String> known = knownKeys.stream()
                .flatMap(key -> SecretKeys.mayHoldSecret(key) ? Stream.of(key, key + FILE_SUFFIX) : Stream.of(key))
                .map(Spelling::bare)
                .collect(Collectors.toSet());
        List<String> all = new ArrayList<>(warnings);
        for (String given : givenKeys) {
            if (!known.contains(Spelling.bare(given))) {
                all.add("Unknown setting " + given
                        + Spelling.nearest(given, knownKeys)
                                .map(key -> "; did you mean " + key + "?")
                                .orElse(""));
            }
        }
        return all;
    }

    /**
     * Returns every setting that was read, sorted by key. Unlike the other methods, this one is safe from any thread.
     */
    public Map<String, Effective> effective() {
        return Collections.unmodifiableMap(effective);
    }

    public Set<String> knownKeys() {
        return Set.copyOf(knownKeys);
    }

    private static String trim(String value) {
        return OUTER_SPACE.matcher(value).replaceAll("");
    }
}
