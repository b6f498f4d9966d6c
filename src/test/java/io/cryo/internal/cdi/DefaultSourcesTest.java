package io.cryo.internal.cdi;

import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.internal.config.Settings;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Properties;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Tests how settings are read on a server without MicroProfile Config. */
class DefaultSourcesTest {
    @TempDir
    Path folder;

    private final Properties system = new Properties();

    private void file(String name, String text) throws IOException {
        Files.writeString(Files.createDirectories(folder.resolve("META-INF")).resolve(name + ".properties"), text);
    }

    private Settings read(Map<String, String> environment) throws IOException {
        try (URLClassLoader loader =
                new URLClassLoader(new URL[] {folder.toUri().toURL()}, null)) {
            return DefaultSources.read(loader, system, environment);
        }
    }

    @Test
    void propertiesComeBeforeTheEnvironmentAndThatBeforeTheFile() throws IOException {
        file(
                "microprofile-config",
                "\uFEFFcryo.a=café\ncryo.b-b=file\ncryo.c=file\ncryo.d=${cryo.c}-${none:x}\ncryo.port=1");
        system.setProperty("cryo.c", "property");

        Settings settings =
                read(Map.of("CRYO_B_B", "variable", "CRYO_C", "variable", "CRYO_PORT", "tcp://10.0.0.1:80"));

        assertThat(Stream.of("cryo.a", "cryo.b-b", "cryo.c", "cryo.d", "cryo.port")
                        .flatMap(key -> settings.text(key).stream()))
                .containsExactly("café", "variable", "property", "property-x", "1");
    }

    @Test
    void ordinalsAndProfilesCount() throws IOException {
        file(
                "microprofile-config",
                "mp.config.profile=dev\ncryo.a=plain\n%dev.cryo.a=dev\n%prod.cryo.b=prod\ncryo.c=plain");
        file("microprofile-config-dev", "config_ordinal=500\ncryo.c=dev file");
        system.setProperty("cryo.c", "property");

        Settings settings = read(Map.of());

        assertThat(settings.text("cryo.a")).hasValue("dev");
        assertThat(settings.text("cryo.b")).isEmpty();
        assertThat(settings.text("cryo.c")).hasValue("dev file");
        assertThat(settings.warnings()).isEmpty();
    }
}
