package io.cryo.internal.config;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Tests reading properties files in the encodings and with the line ends that editors produce. */
class SettingsFileTest {
    @TempDir
    Path folder;

    private final List<String> warnings = new ArrayList<>();

    private Map<String, String> read(String text, Charset charset) throws IOException {
        return SettingsFile.read(Files.writeString(folder.resolve("cryo.properties"), text, charset), warnings::add);
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
    void readsAMarkedFileWithWindowsLineEnds(String charset) throws IOException {
        assertThat(read("\uFEFF# cryo.port=1\r\ncryo.secret = süß\r\n", Charset.forName(charset)))
                .isEqualTo(Map.of("cryo.secret", "süß"));
    }

    @Test
    void namesWhatItCannotRead() {
        assertRefused("cryo.secret=süß", ISO_8859_1, "save it as UTF-8");
        assertRefused("cryo.port=1", UTF_16LE, "save it as UTF-8");
        assertRefused("cryo.ssl.key=C:\\users\\key.pem", UTF_8, "backslash");
        assertRefused("cryo.port=1\ncryo.port=2", UTF_8, "sets cryo.port twice");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> SettingsFile.read(folder.resolve("absent"), warnings::add))
                .withMessageContainingAll("absent", "no such file");
    }

    @Test
    void warnsOfWhatTheSyntaxChangesOrIgnores() throws IOException {
        read("""
                cryo.secret=ab\\cd
                cryo.auth.tokens=a\\\\b,caf\\u00e9,\\
                    more
                # cryo.broker.password=x\\y
                export CRYO_PORT=9000
                """, UTF_8);

        assertThat(warnings)
                .satisfiesExactly(
                        first -> assertThat(first).contains("cryo.secret", "backslash"),
                        second -> assertThat(second).contains("export CRYO_PORT", "no effect"));
    }

    private void checkInApplication(String text, Charset charset) throws IOException {
        Path file = Files.createDirectory(folder.resolve("META-INF")).resolve("microprofile-config.properties");
        Files.writeString(file, text, charset);
        try (URLClassLoader loader =
                new URLClassLoader(new URL[] {folder.toUri().toURL()}, null)) {
            SettingsFile.checkClassPath(loader, warnings::add);
        }
    }

    @Test
    void checksTheFileOfAnApplication() throws IOException {
        checkInApplication("\uFEFFcryo.secret=Åb\\cd\r\nown=1\\2\r\nown=3\r\ncryo.path=/a\r\ncryo.path=/b", UTF_8);

        assertThat(warnings)
                .satisfiesExactly(
                        first -> assertThat(first).contains("cryo.secret", "backslash"),
                        second -> assertThat(second).contains("cryo.path", "twice"));
    }

    @Test
    void namesWhatServersReadDifferently() throws IOException {
        checkInApplication("cryo.path=/a\rcryo.secret=пароль\r", Charset.forName("windows-1251"));

        assertThat(warnings)
                .satisfiesExactly(
                        first -> assertThat(first).contains("bare CR"),
                        second -> assertThat(second).contains("cryo.secret", "not UTF-8"));
    }

    private void assertRefused(String text, Charset charset, String cause) {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> read(text, charset))
                .withMessageContainingAll("cryo.properties", cause);
    }
}
