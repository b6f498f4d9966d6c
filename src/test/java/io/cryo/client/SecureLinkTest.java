package io.cryo.client;

import static io.cryo.testing.PlainServer.WAITER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.cryo.BinaryReceived;
import io.cryo.internal.config.PemFile;
import io.cryo.internal.testing.Recorder;
import io.cryo.support.SelfSigned;
import io.cryo.testing.PlainServer;
import java.nio.file.Path;
import java.security.KeyStore;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SecureLinkTest {
    @ParameterizedTest
    @ValueSource(strings = {"TLSv1.3", "TLSv1.2"})
    void talksOnlyToAServerThatItTrustsUnderItsName(String version, @TempDir Path folder) throws Exception {
        SelfSigned own = SelfSigned.create(folder, "localhost");
        Recorder heard = new Recorder();
        byte[] large = Noise.bytes(3_000_000);

        try (PlainServer server = new PlainServer(builder -> builder.setting("cryo.ssl.key", own.key() + "")
                .setting("cryo.ssl.cert", own.certificate() + "")
                .on(BinaryReceived.class, event -> event.session().sendBinary(event.data())))) {
            ClientBuilder builder = CryoClient.to(
                            "wss://localhost:" + server.embedded().port() + "/cryo")
                    .token(PlainServer.TOKEN)
                    .listener(heard);
            assertThatExceptionOfType(ClientException.class)
                    .isThrownBy(builder::connect)
                    .withMessageContaining("SSLHandshakeException");

            SSLContext trust = trusting(own, version);
            assertThatExceptionOfType(ClientException.class)
                    .isThrownBy(CryoClient.to(server.embedded().uri())
                            .token(PlainServer.TOKEN)
                            .sslContext(trust)::connect)
                    .withMessageContainingAll("SSLHandshakeException", "127.0.0.1");

            try (TunnelProxy proxy = new TunnelProxy(server.embedded().port(), "user-1:secret");
                    CryoClient client = builder.sslContext(trust)
                            .proxy(proxy.url(""), "user-1", "secret")
                            .connect()) {
                client.sendBinary(large);

                assertThat(WAITER.poll("the echo", () -> heard.take(byte[].class, "the echo")))
                        .isEqualTo(large);
            }
        }
    }

    private static SSLContext trusting(SelfSigned server, String version) throws Exception {
        KeyStore anchors = KeyStore.getInstance("JKS");
        anchors.load(null, null);
        anchors.setCertificateEntry(
                "server",
                PemFile.read("certificate", server.certificate().toString())
                        .certificates()
                        .get(0));
        TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
        trust.init(anchors);
        SSLContext context = SSLContext.getInstance(version);
        context.init(null, trust.getTrustManagers(), null);
        return context;
    }
}
