package io.cryo.internal.standalone.http;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.awaitility.Awaitility.await;

import io.cryo.EmbeddedServer;
import io.cryo.internal.http.Upgrade;
import io.cryo.internal.server.Node;
import io.cryo.internal.transport.Payload;
import io.cryo.support.CapturedLog;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.math.BigInteger;
import java.net.http.HttpClient;
import java.net.http.WebSocket;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.FileTime;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.KeyStore;
import java.security.PublicKey;
import java.security.cert.CertificateFactory;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.Date;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.TrustManagerFactory;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.asn1.sec.ECPrivateKey;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The standalone server's TLS: its key formats, its errors and the reloading of certificates. */
class TlsTest {
    private static final Duration TIMEOUT = Duration.ofSeconds(60);
    private static final Duration DAY = Duration.ofDays(1);

    private static KeyPair issuerKeys;
    private static KeyPair ec;
    private static String root;
    private static String issuer;
    private static HttpClient trustingRoot;

    @TempDir
    Path folder;

    @BeforeAll
    static void makeAuthority() throws Exception {
        KeyPair rootKeys = keys("EC");
        issuerKeys = keys("EC");
        ec = keys("EC");
        root = certificate("root", rootKeys, "root", rootKeys, DAY);
        issuer = certificate("issuer", issuerKeys, "root", rootKeys, DAY);
        KeyStore anchors = KeyStore.getInstance("JKS");
        anchors.load(null, null);
        anchors.setCertificateEntry(
                "root",
                CertificateFactory.getInstance("X.509")
                        .generateCertificate(new ByteArrayInputStream(root.getBytes(UTF_8))));
        TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
        trust.init(anchors);
        SSLContext context = SSLContext.getInstance("TLS");
        context.init(null, trust.getTrustManagers(), null);
        trustingRoot = HttpClient.newBuilder().sslContext(context).build();
    }

    private static KeyPair keys(String algorithm) throws Exception {
        return KeyPairGenerator.getInstance(algorithm).generateKeyPair();
    }

    private static String certificate(String name, KeyPair keys, String signer, KeyPair signerKeys, Duration left)
            throws Exception {
        Instant end = Instant.now().plus(left);
        return pem(
                "CERTIFICATE",
                new JcaX509v3CertificateBuilder(
                                new X500Name("CN=" + signer),
                                BigInteger.ONE,
                                Date.from(end.minus(DAY.multipliedBy(2))),
                                Date.from(end),
                                new X500Name("CN=" + name),
                                keys.getPublic())
                        .addExtension(Extension.basicConstraints, true, new BasicConstraints(!name.equals("server")))
                        .addExtension(
                                Extension.subjectAlternativeName,
                                false,
                                new GeneralNames(new GeneralName(GeneralName.iPAddress, "127.0.0.1")))
                        .build(new JcaContentSignerBuilder("SHA256withECDSA").build(signerKeys.getPrivate()))
                        .getEncoded());
    }

    private static String own(KeyPair keys) throws Exception {
        return certificate("server", keys, "issuer", issuerKeys, DAY);
    }

    private static String pkcs8(KeyPair keys) {
        return pem("PRIVATE KEY", keys.getPrivate().getEncoded());
    }

    private static String pem(String label, byte[] der) {
        return "-----BEGIN " + label + "-----\n"
                + Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(der) + "\n-----END " + label + "-----\n";
    }

    private EmbeddedServer start(byte[] key, String certificates) throws IOException {
        return EmbeddedServer.builder()
                .port(0)
                .validator(token -> false)
                .setting("cryo.ssl.key", Files.write(folder.resolve("key.pem"), key) + " ")
                .setting("cryo.ssl.cert", Files.writeString(folder.resolve("cert.pem"), certificates) + "")
                .start();
    }

    private EmbeddedServer start(String key, String certificates) throws IOException {
        return start(key.getBytes(UTF_8), certificates);
    }

    /** Sends a large message each way, as a client that trusts only the root. */
    private static void assertServes(EmbeddedServer started) {
        int size = 1 << 20;
        try (EmbeddedServer server = started) {
            RecordingListener listener = new RecordingListener();
            ((Node) server.server())
                    .context()
                    .routes()
                    .addWebSocket(
                            "/raw",
                            request -> CompletableFuture.completedFuture(new Upgrade.Accepted(null, size, listener)));
            CompletableFuture<Integer> received = new CompletableFuture<>();
            WebSocket client = RecordingListener.await(trustingRoot
                    .newWebSocketBuilder()
                    .buildAsync(server.uri().resolve("/raw"), new WebSocket.Listener() {
                        private int bytes;

                        @Override
                        public CompletionStage<?> onBinary(WebSocket socket, ByteBuffer part, boolean last) {
                            bytes += part.remaining();
                            if (last) {
                                received.complete(bytes);
                            }
                            socket.request(1);
                            return null;
                        }
                    }));
            listener.write(Payload.binary(new byte[size]));
            assertThat(RecordingListener.await(received)).isEqualTo(size);
            RecordingListener.await(client.sendBinary(ByteBuffer.allocate(size), true));
            client.sendClose(4000, "");

            assertThat(listener.closeCode()).isEqualTo(4000);
            assertThat(listener.bytes).hasValue(size);
            assertThat(server.uri()).hasScheme("wss");
            client.abort();
        }
    }

    @Test
    void servesAPkcs1KeySavedOnWindows() throws Exception {
        KeyPair rsa = keys("RSA");
        byte[] pkcs1 = PrivateKeyInfo.getInstance(rsa.getPrivate().getEncoded())
                .getPrivateKey()
                .getOctets();

        assertServes(start(
                pem("RSA PRIVATE KEY", pkcs1).replace("\n", " \r\n").getBytes(UTF_16),
                "\uFEFF" + (own(rsa) + issuer).replace("\n", "\r\n")));
    }

    @Test
    void servesASec1KeyAfterItsParametersWithTheChainInAnyOrder() throws Exception {
        PrivateKeyInfo info = PrivateKeyInfo.getInstance(ec.getPrivate().getEncoded());
        var curve = info.getPrivateKeyAlgorithm().getParameters();
        BigInteger secret = ECPrivateKey.getInstance(info.parsePrivateKey()).getKey();

        assertServes(start(
                pem("EC PARAMETERS", curve.toASN1Primitive().getEncoded())
                        + pem("EC PRIVATE KEY", new ECPrivateKey(384, secret, curve).getEncoded()),
                root + issuer + own(ec)));
    }

    @Test
    void servesAPkcs8KeyFromOneFileWithItsChain() throws Exception {
        KeyPair edwards = keys("Ed25519");
        String everything = own(edwards) + issuer + pkcs8(edwards);

        assertServes(start(everything, everything));
    }

    @Test
    void namesAKeyThatIsNotTheCertificates() throws Exception {
        for (KeyPair other : new KeyPair[] {keys("EC"), keys("Ed25519")}) {
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> start(pkcs8(other), own(ec)))
                    .withMessageContainingAll("cryo.ssl.key=", "CN=server", "cert.pem", "does not match");
        }
    }

    @Test
    void namesSwappedDamagedAndMissingFiles() {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> start(own(ec), pkcs8(ec)))
                .withMessageContainingAll("cryo.ssl.key=", "a private key, but it holds a CERTIFICATE");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> start(pem("PRIVATE KEY", new byte[40]), own(ec)))
                .withMessageContainingAll("cryo.ssl.key=", "damaged");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> start(pkcs8(ec), own(ec) + pem("CERTIFICATE", new byte[40])))
                .withMessageContainingAll("cryo.ssl.cert=", "damaged");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> EmbeddedServer.builder()
                        .setting("cryo.ssl.key", folder.resolve("key.pem").toString())
                        .start())
                .withMessageContaining("Missing setting cryo.ssl.cert");
    }

    @Test
    void reloadsReplacedFilesAndKeepsTheOldPairWhileTheyAreBroken() throws Exception {
        KeyPair renewed = keys("EC");
        try (CapturedLog log = new CapturedLog();
                EmbeddedServer server = start(pkcs8(ec), own(ec) + issuer);
                SSLSocket open = connect(server)) {
            Files.writeString(folder.resolve("key.pem"), pkcs8(renewed));
            await().atMost(TIMEOUT).until(() -> log.text().contains("does not match"));
            assertThat(servedKey(server)).isEqualTo(ec.getPublic());

            // As Kubernetes does it: the name becomes a link to a file that is older than the change.
            Path target = Files.writeString(folder.resolve("..data"), own(renewed) + issuer);
            Files.setLastModifiedTime(target, FileTime.fromMillis(0));
            Files.move(
                    Files.createSymbolicLink(folder.resolve("link"), target),
                    folder.resolve("cert.pem"),
                    StandardCopyOption.ATOMIC_MOVE);
            await().atMost(TIMEOUT).until(() -> log.text().contains("Reloaded the certificate"));

            assertThat(servedKey(server)).isEqualTo(renewed.getPublic());
            assertThat(log.text()).containsOnlyOnce("the old certificate stays in use");
            open.getOutputStream().write("GET /absent HTTP/1.1\r\nHost: a\r\n\r\n".getBytes(UTF_8));
            assertThat(new String(open.getInputStream().readNBytes(12), UTF_8)).isEqualTo("HTTP/1.1 404");
        }
    }

    private static SSLSocket connect(EmbeddedServer server) throws IOException {
        SSLSocket socket =
                (SSLSocket) trustingRoot.sslContext().getSocketFactory().createSocket("127.0.0.1", server.port());
        socket.setSoTimeout((int) TIMEOUT.toMillis());
        socket.startHandshake();
        return socket;
    }

    private static PublicKey servedKey(EmbeddedServer server) throws IOException {
        try (SSLSocket socket = connect(server)) {
            return socket.getSession().getPeerCertificates()[0].getPublicKey();
        }
    }

    @Test
    void warnsOfAnExpiredCertificate() throws Exception {
        try (CapturedLog log = new CapturedLog();
                EmbeddedServer server =
                        start(pkcs8(ec), certificate("server", ec, "issuer", issuerKeys, DAY.negated()))) {
            assertThat(log.text()).contains("Clients will refuse the certificate");
        }
    }
}
