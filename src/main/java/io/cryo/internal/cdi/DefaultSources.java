package io.cryo.internal.cdi;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.internal.config.ServiceLinks;
import io.cryo.internal.config.SettingException;
import io.cryo.internal.config.Settings;
import io.cryo.internal.config.SettingsFile;
import io.cryo.internal.config.SourceValue;
import java.io.IOException;
import java.io.StringReader;
import java.net.URL;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The default sources of MicroProfile Config, for a server that has no implementation of it: system properties, the
 * environment and every {@code META-INF/microprofile-config.properties}, with their ordinals and profiles.
 */
final class DefaultSources {
    private static final String FILE = "META-INF/microprofile-config";

    private record Source(Map<String, String> values, int ordinal, boolean isEnvironment) {
        static Source of(Map<String, String> values, int defaultOrdinal, boolean isEnvironment) {
            String given = values.getOrDefault("config_ordinal", "").strip();
            return new Source(
                    values, given.matches("-?\\d{1,9}") ? Integer.parseInt(given) : defaultOrdinal, isEnvironment);
        }

        Stream<String> valuesOf(String name) {
            String plain = name.replaceAll("[^A-Za-z0-9]", "_");
            return (isEnvironment ? Stream.of(name, plain, plain.toUpperCase(Locale.ROOT)) : Stream.of(name))
                    .flatMap(key -> Stream.ofNullable(values.get(key)))
                    .filter(value -> !isEnvironment || !ServiceLinks.isInjected(name, value));
        }
    }

    private final List<Source> sources = new ArrayList<>();
    private Optional<String> profile = Optional.empty();

    private DefaultSources() {}

    static Settings read(ClassLoader loader) {
        return read(loader, System.getProperties(), System.getenv());
    }

    static Settings read(ClassLoader loader, Properties system, Map<String, String> environment) {
        DefaultSources all = new DefaultSources();
        all.add(Source.of(toMap(system), 400, false));
        all.add(Source.of(environment, 300, true));
        filesOf(loader, FILE).forEach(file -> all.add(Source.of(file, 100, false)));
        all.profile = all.valueOf("mp.config.profile");
        all.profile.ifPresent(
                name -> filesOf(loader, FILE + "-" + name).forEach(file -> all.add(Source.of(file, 101, false))));
        Settings settings = new Settings(
                all.sources.stream()
                        .flatMap(source -> source.values().keySet().stream())
                        .toList(),
                name -> all.valueOf(name).map(typed -> new SourceValue(typed, null)),
                environment);
        SettingsFile.checkClassPath(loader, settings::warn);
        return settings;
    }

    private void add(Source source) {
        sources.add(source);
        sources.sort(Comparator.comparingInt(Source::ordinal).reversed());
    }

    private Optional<String> valueOf(String name) {
        List<String> names =
                profile.map(active -> List.of("%" + active + "." + name, name)).orElse(List.of(name));
        return sources.stream()
                .flatMap(source -> names.stream().flatMap(source::valuesOf))
                .findFirst();
    }

    private static List<Map<String, String>> filesOf(ClassLoader loader, String name) {
        try {
            List<Map<String, String>> files = new ArrayList<>();
            for (URL file : Collections.list(loader.getResources(name + ".properties"))) {
                Properties parsed = new Properties();
                parsed.load(new StringReader(new String(SettingsFile.bytesOf(file), UTF_8).replace("\uFEFF", "")));
                files.add(toMap(parsed));
            }
            return files;
        } catch (IOException | IllegalArgumentException unreadable) {
            throw new SettingException("Cannot read " + name + ".properties: " + unreadable);
        }
    }

    private static Map<String, String> toMap(Properties properties) {
        return properties.stringPropertyNames().stream()
                .collect(Collectors.toMap(name -> name, name -> properties.getProperty(name, "")));
    }
}
