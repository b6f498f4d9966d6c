package io.cryo.internal.standalone.http;

import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import io.cryo.internal.config.PemFile;
import io.cryo.internal.config.SettingException;
import io.cryo.internal.config.SettingsFile;
import io.cryo.support.SelfSigned;
import io.cryo.support.TestNode;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.provider.MethodSource;

/** Whatever an operator's files hold, they are read or the cause is named. */
class FilesFuzzTest {
    @TempDir
    private static Path folder;

    private static SelfSigned tls;

    @BeforeAll
    static void makeCertificate() throws IOException {
        tls = SelfSigned.create(folder, "localhost");
    }

    static Stream<byte[]> seeds() {
        return Stream.of(
                "\uFEFFcryo.a = b\\\r\n c\r\n#d\ncryo.e:\\u00e9".getBytes(StandardCharsets.UTF_8),
                PemFile.read("key", tls.key().toString()).blocks().get(0).der());
    }

    @MethodSource("seeds")
    @FuzzTest(maxDuration = "30s")
    void anyContentIsReadOrRefusedByName(byte[] input) throws IOException {
        byte[] content = input == null ? new byte[0] : input;
        Path file = Files.write(folder.resolve("given"), content);
        try {
            assertThat(SettingsFile.read(file, warning -> {})).doesNotContainValue(null);
        } catch (SettingException refused) {
            assertThat(refused).hasMessageContaining(file.toString());
        }
        for (String label : List.of("PRIVATE KEY", "RSA PRIVATE KEY", "EC PRIVATE KEY")) {
            String body = Base64.getMimeEncoder().encodeToString(content);
            Files.writeString(file, "-----BEGIN " + label + "-----\n" + body + "\n-----END " + label + "-----");
            try {
                assertThat(PemTls.configured(
                                TestNode.settings("cryo.ssl.key=" + file + " cryo.ssl.cert=" + tls.certificate())))
                        .isPresent();
            } catch (SettingException refused) {
                assertThat(refused).hasMessageContaining("cryo.ssl.key");
            }
        }
    }

    @Test
    void damagedSeeds() throws IOException {
        Random random = new Random(11);
        for (byte[] seed : seeds().toList()) {
            for (int round = 0; round < 50; round++) {
                byte[] damaged = seed.clone();
                damaged[random.nextInt(damaged.length)] = (byte) random.nextInt();
                anyContentIsReadOrRefusedByName(damaged);
            }
        }
    }
}
