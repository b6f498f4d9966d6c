package io.cryo.internal.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.code_intelligence.jazzer.junit.FuzzTest;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyPairGenerator;
import java.security.PublicKey;
import java.util.Base64;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Tests reading keys and certificates from PEM files, and the errors for wrong ones. */
class PemFileTest {
    @TempDir
    private static Path folder;

    private static PemFile read(String label, byte[] der, String charset) throws IOException {
        String text = "a title\r\n  -----BEGIN " + label + "----- \r\n"
                + Base64.getMimeEncoder().encodeToString(der) + "\r\n-----END " + label + "-----";
        return PemFile.read(
                "cryo.x",
                Files.writeString(folder.resolve("key.pem"), text, Charset.forName(charset))
                        .toString());
    }

    private static PublicKey newKey() throws GeneralSecurityException {
        return KeyPairGenerator.getInstance("EC").generateKeyPair().getPublic();
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16", "x-UTF-16LE-BOM"})
    void readsAKeyInAnyEncoding(String charset) throws IOException, GeneralSecurityException {
        PublicKey key = newKey();

        assertThat(read("PUBLIC KEY", key.getEncoded(), charset).publicKey()).isEqualTo(key);
    }

    @Test
    void neverQuotesAKeyThatWasGivenInPlaceOfItsPath() {
        assertThatThrownBy(() -> PemFile.read("cryo.x", "-----BEGIN PRIVATE KEY-----c2VjcmV0"))
                .hasMessageContaining("not its content")
                .hasMessageNotContaining("c2VjcmV0");
    }

    @FuzzTest(maxDuration = "20s")
    void anyContentIsAKeyOrNamesTheSetting(byte[] der) throws IOException {
        for (String label : List.of("PUBLIC KEY", "RSA PUBLIC KEY", "CERTIFICATE")) {
            try {
                assertThat(read(label, der == null ? new byte[0] : der, "UTF-8").publicKey())
                        .isNotNull();
            } catch (SettingException refused) {
                assertThat(refused).hasMessageContaining("cryo.x");
            }
        }
    }

    @Test
    void seededRun() throws IOException, GeneralSecurityException {
        Random random = new Random(9);
        byte[] good = newKey().getEncoded();
        for (int run = 0; run < 200; run++) {
            byte[] damaged = good.clone();
            damaged[random.nextInt(26)] = (byte) random.nextInt();
            anyContentIsAKeyOrNamesTheSetting(damaged);
        }
    }
}
