package io.cryo.bench.server;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.Base64;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;

/** A new key and certificate as PEM files for the servers, and a client's TLS context that trusts only them. */
public record SelfSignedCertificate(Path keyFile, Path certificateFile, SSLContext clientContext) {
    private static final String ALIAS = "benchmark";
    private static final String PASSWORD = "benchmark";

    public static SelfSignedCertificate create() throws IOException, InterruptedException {
        Path folder = Folders.forServer("certificate");
        Path file = folder.resolve("keys.p12");
        ExternalPrograms.output(
                ExternalPrograms.jdkTool("keytool"),
                "-genkeypair",
                "-keyalg",
                "EC",
                "-dname",
                "CN=localhost",
                "-alias",
                ALIAS,
                "-storepass",
                PASSWORD,
                "-keystore",
                file.toString());
        try {
            KeyStore keys = KeyStore.getInstance(file.toFile(), PASSWORD.toCharArray());
            TrustManagerFactory trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
            trust.init(keys);
            SSLContext context = SSLContext.getInstance("TLSv1.3");
            context.init(null, trust.getTrustManagers(), null);
            byte[] key = keys.getKey(ALIAS, PASSWORD.toCharArray()).getEncoded();
            byte[] certificate = keys.getCertificate(ALIAS).getEncoded();
            return new SelfSignedCertificate(
                    writePem(folder.resolve("key.pem"), "PRIVATE KEY", key),
                    writePem(folder.resolve("certificate.pem"), "CERTIFICATE", certificate),
                    context);
        } catch (GeneralSecurityException failure) {
            throw new IOException(failure);
        }
    }

    private static Path writePem(Path file, String label, byte[] content) throws IOException {
        String base64 = Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(content);
        return Files.writeString(file, "-----BEGIN %s-----\n%s\n-----END %1$s-----\n".formatted(label, base64));
    }
}
