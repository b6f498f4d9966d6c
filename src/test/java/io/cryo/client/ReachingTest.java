package io.cryo.client;

import static io.cryo.testing.PlainServer.TOKEN;
import static io.cryo.testing.PlainServer.WAITER;
import static io.cryo.testing.PlainServer.result;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

import io.cryo.ConnectRequest;
import io.cryo.Delivery;
import io.cryo.internal.testing.LoopbackProxy;
import io.cryo.testing.PlainServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Getting to a server that is behind a proxy, has an unusual name, is down at first, or is not ours. */
class ReachingTest {
    private static final Duration HOUR = Duration.ofHours(1);

    @AutoClose
    private final PlainServer server = new PlainServer(builder -> {});

    private ConnectRequest requestOf(CryoClient client) {
        return WAITER.poll("the session", () -> server.embedded().server().session(client.sessionId()))
                .request();
    }

    @ParameterizedTest
    @ValueSource(strings = {"stack_cryo:8080", "cryo.1.9xk2:8080", "cryo.ns.svc.cluster.local.:8080", "[::1]:8080"})
    void tunnelsThroughAProxyWithAPassword(String host) throws IOException {
        try (TunnelProxy proxy = new TunnelProxy(server.embedded().port(), "user-1:p@ss:é +");
                CryoClient client = CryoClient.to("ws://" + host + "/cryo")
                        .token(TOKEN)
                        .proxy(proxy.url("user-1:p%40ss:%C3%A9%20+@"))
                        .connect()) {
            assertThat(result(client.sendText("hello"))).isEqualTo(Delivery.ACKNOWLEDGED);
            assertThat(proxy.requests()).containsExactly("CONNECT " + host + " HTTP/1.1");
            assertThat(requestOf(client).header("Host")).hasValue(host);
            assertThat(requestOf(client).header("Proxy-Authorization")).isEmpty();
        }
    }

    @Test
    void aProxysRefusalSaysWhatItWants() throws IOException {
        try (TunnelProxy proxy = new TunnelProxy(server.embedded().port(), "user-1:right")) {
            assertThatExceptionOfType(ClientException.class)
                    .isThrownBy(server.direct().proxy(proxy.url(""))::connect)
                    .withMessageContaining("407 The proxy wants a user and a password");
            assertThatExceptionOfType(ClientException.class)
                    .isThrownBy(server.direct().proxy(proxy.url(""), "user-1", "hunter2")::connect)
                    .withMessageContaining("did not accept")
                    .withMessageNotContaining("hunter2");
        }
    }

    @Test
    void theTokenCanStayOutOfTheUrlOrBeLeftToAHeader() {
        try (CryoClient hidden = server.direct().tokenInSubprotocol().connect();
                CryoClient without = CryoClient.to(server.embedded().uri())
                        .header("Authorization", "Bearer " + TOKEN)
                        .connect()) {
            assertThat(requestOf(hidden).parameter("authorization")).isEmpty();
            assertThat(requestOf(without).parameter("authorization")).isEmpty();
        }
        assertThatExceptionOfType(ClientException.class)
                .isThrownBy(CryoClient.to(server.embedded().uri())::connect)
                .satisfies(refusal -> assertThat(refusal.httpStatus()).hasValue(401));
    }

    @Test
    void aHeaderCannotAddAnother() {
        assertThatExceptionOfType(ClientException.class)
                .isThrownBy(server.direct().header("X-Tenant", "7\r\nX-Role: admin")::connect)
                .withMessageContaining("X-Tenant");
    }

    @Test
    void keepsTryingAtFirstIfToldToButNotWithARefusedToken() {
        List<CryoClient> retrying = new CopyOnWriteArrayList<>();
        ClientListener listener = new ClientListener() {
            @Override
            public void onRetry(CryoClient client, ClientException reason) {
                retrying.add(client);
            }
        };
        try (LoopbackProxy door = new LoopbackProxy(server.embedded().port())) {
            door.refuse();
            ClientBuilder builder = CryoClient.to("ws://127.0.0.1:" + door.port() + "/cryo")
                    .token(TOKEN)
                    .retryFirstAttempt()
                    .reconnect(HOUR, HOUR)
                    .listener(listener);
            CompletableFuture<CryoClient> abandoned = builder.connectAsync().toCompletableFuture();
            await().atMost(WAITER.limit()).until(() -> retrying.size() == 1);
            CompletionStage<CryoClient> wanted = builder.connectAsync();
            await().atMost(WAITER.limit()).until(() -> retrying.size() == 2);

            abandoned.cancel(false);
            door.restore();
            retrying.forEach(CryoClient::reconnectNow);

            try (CryoClient client = result(wanted)) {
                assertThat(result(client.sendText("hello"))).isEqualTo(Delivery.ACKNOWLEDGED);
                assertThat(result(retrying.get(0).sendText("hello"))).isEqualTo(Delivery.CLOSED);
            }
            assertThatExceptionOfType(ClientException.class)
                    .isThrownBy(builder.token("bad")::connect)
                    .withMessageContaining("401");
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            HTTP/1.1 503 X~Transfer-Encoding: chunked~~4;a~busy~0~~ | HTTP 503 busy
            HTTP/1.1 100 Continue~~HTTP/1.0 502 X~~until the end    | HTTP 502 until the end
            HTTP/1.1 404 X~content-length: 19~~no /?a=Bearer+t0ken  | HTTP 404
            HTTP/1.1 302 X~Location: /login~Content-Length: 0~~     | HTTP 302
            HTTP/1.1 101 X~Upgrade: websocket~~                     | does not answer this upgrade request
            SSH-2.0-OpenSSH~                                        | whether it needs wss:
            """)
    void saysWhatAnotherServerAnswers(String answer, String explanation) throws IOException {
        try (ServerSocket other = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            CompletionStage<CryoClient> attempt = CryoClient.to("ws://127.0.0.1:" + other.getLocalPort())
                    .token("t0ken")
                    .connectAsync();
            try (Socket socket = other.accept()) {
                assertThat(TunnelProxy.readHead(socket)).startsWith("GET /?authorization=");
                socket.getOutputStream().write(answer.replace("~", "\r\n").getBytes(UTF_8));
            }

            assertThatExceptionOfType(ClientException.class)
                    .isThrownBy(() -> result(attempt))
                    .withMessageEndingWith(explanation);
        }
    }
}
