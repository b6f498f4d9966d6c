package io.cryo.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.awaitility.Awaitility.await;

import io.cryo.CryoSession;
import io.cryo.Protocol;
import io.cryo.internal.cryo.frame.Cryo2Codec;
import io.cryo.internal.cryo.frame.Frame;
import io.cryo.internal.http.Upgrade;
import io.cryo.internal.server.Node;
import io.cryo.internal.testing.LoopbackProxy;
import io.cryo.internal.testing.Recorder;
import io.cryo.internal.transport.Link;
import io.cryo.internal.transport.LinkListener;
import io.cryo.internal.transport.Payload;
import io.cryo.internal.transport.WireMessage;
import io.cryo.testing.PlainServer;
import io.cryo.testing.TestClient;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ConnectTest {
    @AutoClose
    private final PlainServer server = new PlainServer(builder -> {});

    @Test
    void aRefusalSaysWhyAndKeepsTheTokenToItself() {
        assertThatExceptionOfType(ClientException.class)
                .isThrownBy(() -> server.direct().token("secret-42").connect())
                .withMessageContaining("401")
                .withMessageNotContaining("secret-42")
                .withNoCause()
                .satisfies(refusal -> assertThat(refusal.httpStatus()).hasValue(401));
    }

    @Test
    void theFirstAttemptIsNotRepeated() {
        try (LoopbackProxy closedDoor = new LoopbackProxy(server.embedded().port())) {
            closedDoor.refuse();
            String address = "ws://127.0.0.1:" + closedDoor.port() + "/cryo";

            assertThatExceptionOfType(ClientException.class)
                    .isThrownBy(() -> CryoClient.to(address).token("t").connect())
                    .withMessageStartingWith("Could not connect to " + address + ": ");
        }
    }

    @Test
    void aServerThatNeverAnswersTimesOut() throws Exception {
        try (ServerSocket mute = new ServerSocket(0, 1, InetAddress.getByName(LoopbackProxy.HOST))) {
            ClientBuilder builder = CryoClient.to("ws://127.0.0.1:" + mute.getLocalPort())
                    .token("t")
                    .connectTimeout(Duration.ofMillis(200));

            assertThatExceptionOfType(ClientException.class)
                    .isThrownBy(builder::connect)
                    .withMessageStartingWith("Could not connect");
        }
    }

    @Test
    void aFailingSourceOfTokensIsTheCause() {
        IllegalStateException failure = new IllegalStateException("no login");
        ClientBuilder builder = server.direct().token(() -> {
            throw failure;
        });

        assertThatExceptionOfType(ClientException.class)
                .isThrownBy(builder::connect)
                .withCause(failure);
    }

    @Test
    void aSourceOfTokensThatHangsTimesOut() {
        CompletableFuture<String> late = new CompletableFuture<>();

        assertThatExceptionOfType(ClientException.class)
                .isThrownBy(server.direct().token(late::join).connectTimeout(Duration.ofMillis(100))::connect)
                .withMessageEndingWith("no token came in time");
        late.complete(PlainServer.TOKEN);
    }

    @Test
    void keepsTheAddressesQueryAndSendsHeaders() {
        try (CryoClient client = CryoClient.to(server.embedded().uri() + "?room=a%20b")
                .token(PlainServer.TOKEN)
                .header("X-Tenant", "7")
                .connect()) {
            CryoSession session = PlainServer.WAITER.poll(
                    "the session", () -> server.embedded().server().session(client.sessionId()));

            assertThat(session.request().parameter("room")).hasValue("a b");
            assertThat(session.request().header("X-Tenant")).hasValue("7");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"http://localhost/cryo", "localhost:8080", "/cryo", "ws:///cryo", "ws://localhost/#part"})
    void refusesAnAddressThatIsNoWebSocket(String address) {
        assertThatIllegalArgumentException().isThrownBy(() -> CryoClient.to(address));
    }

    @Test
    void refusesOptionsThatCannotWork() {
        assertThatIllegalStateException()
                .isThrownBy(server.direct().retryFirstAttempt().noReconnect()::connect)
                .withMessageContaining("noReconnect");
        assertThatIllegalStateException()
                .isThrownBy(server.direct().cale().protocol(Protocol.CAMP)::connect)
                .withMessageContaining("Only Cryo 2");
        assertThatIllegalArgumentException().isThrownBy(() -> server.direct().protocol(Protocol.BAYEUX));
        assertThatIllegalArgumentException().isThrownBy(() -> server.direct().callTimeout(Duration.ZERO));
    }

    @Test
    void aPlainClientStopsAtAServerThatRequiresCale() {
        try (PlainServer strict = new PlainServer(builder -> builder.setting("cryo.cale", "required"))) {
            Recorder heard = new Recorder();
            String reason;
            try (CryoClient opened =
                    strict.direct().protocol(Protocol.CRYO_2).listener(heard).connect()) {
                // On a loaded machine the client may open before the server's hello comes.
                await().until(() -> !opened.isConnected());
                reason = PlainServer.WAITER.poll("the end", heard::closed).reason();
            } catch (ClientException refused) {
                reason = refused.getMessage();
            }

            assertThat(reason).contains("the server requires CALE");
        }
    }

    @Test
    void opensOnAServerThatSendsNoSessionNotice() {
        Recorder heard = new Recorder();
        WireMessage reply = new Cryo2Codec(UUID.randomUUID()).encode(new Frame.Data(0, Payload.text("from afar")));

        try (CryoClient client = otherServer(link -> link.write(List.of(reply), written -> {}))
                .listener(heard)
                .connect()) {
            client.sendText("hello");

            assertThat(PlainServer.WAITER.poll("a text", () -> heard.take(String.class, "a text")))
                    .isEqualTo("from afar");
        }
    }

    @Test
    void aMalformedFrameEndsTheClientWithItsReason() {
        Recorder heard = new Recorder();
        WireMessage garbage = WireMessage.of(Payload.binary(new byte[3]));

        try (CryoClient client = otherServer(link -> link.write(List.of(garbage), written -> {}))
                .listener(heard)
                .connect()) {
            client.sendText("hello");

            assertThat(PlainServer.WAITER.poll("the end", heard::closed))
                    .isEqualTo(new TestClient.Closed(4001, "a frame is shorter than its 21-byte header"));
        }
    }

    /** A Cryo 2 server that is silent until it gets a text, which it acknowledges before it acts. */
    private ClientBuilder otherServer(Consumer<Link> onText) {
        Upgrade accepted = new Upgrade.Accepted(null, 1000, link -> new LinkListener() {
            @Override
            public void onBinary(ByteBuffer frame) {
                if (frame.get(frame.position() + 20) == 3) {
                    Frame ack = new Frame.Ack(frame.getInt(frame.position() + 16));
                    link.write(List.of(new Cryo2Codec(UUID.randomUUID()).encode(ack)), written -> onText.accept(link));
                }
            }

            @Override
            public void onText(String message) {}

            @Override
            public void onClosed(int code, String reason) {}
        });
        ((Node) server.embedded().server())
                .context()
                .routes()
                .addWebSocket("/other", request -> CompletableFuture.completedFuture(accepted));
        return CryoClient.to(server.embedded().uri().resolve("/other"))
                .token("t")
                .protocol(Protocol.CRYO_2);
    }
}
