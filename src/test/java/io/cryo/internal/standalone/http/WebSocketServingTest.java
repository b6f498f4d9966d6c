package io.cryo.internal.standalone.http;

import static io.cryo.internal.transport.rfc6455.ClientFrames.frame;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.cryo.EmbeddedServer;
import io.cryo.internal.http.Upgrade;
import io.cryo.internal.server.Node;
import io.cryo.internal.transport.Payload;
import io.cryo.internal.transport.rfc6455.ClientFrames;
import java.io.IOException;
import java.net.SocketException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

/** The standalone server's WebSocket upgrade and link, on real sockets. */
@ParameterizedClass
@ValueSource(strings = {"container", "direct"})
class WebSocketServingTest {
    private static final int LIMIT = 1 << 20;

    @Parameter
    String transport;

    private final RecordingListener listener = new RecordingListener();
    private final CompletableFuture<Upgrade> decision = new CompletableFuture<>();
    private EmbeddedServer server;
    private TextSocket client;

    @BeforeEach
    void start() throws IOException {
        server = EmbeddedServer.builder()
                .port(0)
                .validator(token -> false)
                .setting("cryo.transport", transport)
                .start();
        ((Node) server.server()).context().routes().addWebSocket("/raw", request -> decision);
        client = new TextSocket(server.port());
    }

    @AfterEach
    void stop() throws IOException {
        client.close();
        server.close();
    }

    private String open() throws IOException {
        decision.complete(new Upgrade.Accepted("chosen", LIMIT, listener));
        return client.upgrade("/raw", "13").head();
    }

    @Test
    void answersTheHandshakeOfTheRfc() throws IOException {
        assertThat(open())
                .startsWith("HTTP/1.1 101")
                .contains("Sec-WebSocket-Accept: s3pPLMBiTxaQ9kYGzzhZRbK+xOo=", "Sec-WebSocket-Protocol: chosen")
                .doesNotContain("Extensions");
        assertThat(client.send(frame(0x89, "hi")).read(4)).isEqualTo("\u008a\u0002hi");

        assertThat(client.send(ClientFrames.close(4000, "")).closeCode()).isEqualTo(4000);
        assertThat(client.rest()).isEmpty();
        assertThat(listener.closeCode()).isEqualTo(4000);
    }

    @Test
    void servesOthersWhileADecisionIsAwaited() throws IOException {
        client.upgrade("/raw", "13");

        try (TextSocket other = new TextSocket(server.port())) {
            assertThat(other.upgrade("/raw", "8").head())
                    .startsWith("HTTP/1.1 426")
                    .contains("Sec-WebSocket-Version: 13");
        }
        decision.complete(new Upgrade.Accepted(null, LIMIT, listener));
        assertThat(client.head()).startsWith("HTTP/1.1 101");
    }

    @Test
    void passesTheLimitAndRefusesOneByteMoreOnTheHeader() throws IOException {
        open();

        client.send(frame(0x81, "é".repeat(LIMIT / 2))).send(ClientFrames.header(0x82, LIMIT + 1));

        assertThat(client.closeCode()).isEqualTo(1009);
        assertThat(listener.closeCode()).isEqualTo(1009);
        assertThat(listener.bytes).hasValue(LIMIT / 2);
    }

    @Test
    void aPeerThatSendsOnStillGetsItsCloseCode() throws IOException {
        open();

        client.send(frame(0x02, new byte[LIMIT]));
        for (int i = 0; i < 20; i++) {
            client.send(frame(0x00, new byte[LIMIT]));
        }

        assertThat(client.closeCode()).isEqualTo(1009);
    }

    @Test
    void refusesAnUnmaskedFrame() throws IOException {
        open();

        assertThat(client.send(new byte[] {(byte) 0x82, 0}).closeCode()).isEqualTo(1002);
    }

    @Test
    void aPausedLinkHoldsItsPeerBackAndLosesNothing() throws Exception {
        int messages = 512;
        byte[] message = frame(0x82, new byte[64 << 10]);
        open();
        listener.link().pauseReading();
        FutureTask<Void> sending = new FutureTask<>(() -> {
            for (int i = 0; i < messages; i++) {
                client.send(message);
            }
            return null;
        });
        new Thread(sending).start();

        await().during(Duration.ofMillis(300)).until(() -> listener.bytes.get() < LIMIT && !sending.isDone());
        listener.link().resumeReading();

        await().atMost(Duration.ofSeconds(60)).until(() -> listener.bytes.get() == messages * (64L << 10));
    }

    @Test
    void anAbortFailsAStalledWriteAndResetsTheSocket() throws IOException {
        open();
        CompletableFuture<Boolean> written = listener.write(Payload.binary(new byte[32 << 20]));
        assertThat(written).isNotDone();

        listener.link().abort();

        assertThat(RecordingListener.await(written)).isFalse();
        assertThat(listener.closeCode()).isEqualTo(1006);
        assertThatThrownBy(client::rest).isInstanceOf(SocketException.class);
    }

    @Test
    void aDroppedConnectionIsLost() throws IOException {
        open();
        listener.link();

        client.close();

        assertThat(listener.closeCode()).isEqualTo(1006);
    }
}
