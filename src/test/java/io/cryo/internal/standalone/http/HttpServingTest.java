package io.cryo.internal.standalone.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cryo.EmbeddedServer;
import io.cryo.internal.http.Exchange;
import io.cryo.internal.http.Response;
import io.cryo.internal.http.Routes;
import io.cryo.internal.server.Node;
import io.cryo.internal.transport.Payload;
import io.cryo.support.CapturedLog;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The standalone server's HTTP exchanges, on real sockets. */
class HttpServingTest {
    private static final int BODY_LIMIT = 300_000;
    private static final BlockingQueue<Exchange> HELD = new LinkedBlockingQueue<>();

    private static EmbeddedServer server;

    private TextSocket client;

    @BeforeAll
    static void start() {
        server = EmbeddedServer.builder().port(0).validator(token -> false).start();
        Routes routes = ((Node) server.server()).context().routes();
        routes.addHttp("/held", HELD::add);
        routes.addHttp("/echo", HttpServingTest::echo);
        routes.addHttp("/broken", exchange -> {
            throw new IllegalStateException("on purpose");
        });
    }

    private static void echo(Exchange exchange) {
        exchange.readBody(BODY_LIMIT)
                .thenAccept(body -> exchange.respond(
                        body.map(bytes -> Response.of(200, "text/plain", bytes)).orElse(Response.empty(413))));
    }

    @AfterAll
    static void stop() {
        server.close();
    }

    @BeforeEach
    void connect() throws IOException {
        client = new TextSocket(server.port());
    }

    @AfterEach
    void disconnect() throws IOException {
        client.close();
    }

    private static Exchange held() throws InterruptedException {
        return HELD.poll(30, TimeUnit.SECONDS);
    }

    @Test
    void servesPlainAndChunkedBodiesOnOneConnection() throws IOException {
        client.ask("POST /echo HTTP/1.1", "Content-Length: 3").send("one");
        assertThat(client.head()).startsWith("HTTP/1.1 200 OK").contains("Content-Length: 3");
        assertThat(client.read(3)).isEqualTo("one");

        client.ask("POST /echo HTTP/1.1", "Transfer-Encoding: chunked", "Connection: close")
                .send("1\r\nt\r\n2\r\nwo\r\n0\r\n\r\n");
        assertThat(client.rest()).endsWith("\r\n\r\ntwo");
    }

    @Test
    void readsTheBodyOfAClientThatOffersHttp2() throws Exception {
        HttpRequest request = HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + server.port() + "/echo"))
                .POST(HttpRequest.BodyPublishers.ofString("x".repeat(BODY_LIMIT)))
                .build();

        assertThat(HttpClient.newHttpClient()
                        .send(request, HttpResponse.BodyHandlers.ofString())
                        .body())
                .hasSize(BODY_LIMIT);
    }

    @Test
    void keepsABodyUntilTheRouteAsksForIt() throws Exception {
        client.ask("POST /held HTTP/1.1", "Content-Length: 6").send("abc");
        Exchange exchange = held();
        client.send("def");

        echo(exchange);

        assertThat(client.head()).startsWith("HTTP/1.1 200");
        assertThat(client.read(6)).isEqualTo("abcdef");
    }

    @Test
    void asksAWaitingClientForItsBody() throws IOException {
        client.ask("POST /echo HTTP/1.1", "Content-Length: 2", "Expect: 100-continue");
        assertThat(client.head()).startsWith("HTTP/1.1 100");

        assertThat(client.send("hi").head()).startsWith("HTTP/1.1 200");
    }

    @Test
    void refusesALongBodyAndStillGetsTheAnswerThrough() throws IOException {
        client.ask("POST /echo HTTP/1.1", "Content-Length: 20000000").send(new byte[20_000_000]);

        assertThat(client.rest()).startsWith("HTTP/1.1 413").contains("Connection: close");
    }

    @Test
    void failsABodyThatBreaksOff() throws Exception {
        client.ask("POST /held HTTP/1.1", "Content-Length: 6").send("abc");
        CompletableFuture<?> body = held().readBody(10).toCompletableFuture();

        client.close();

        assertThatThrownBy(() -> RecordingListener.await(body)).hasCauseInstanceOf(IOException.class);
    }

    @Test
    void noticesThatAHeldRequestIsAbandoned() throws Exception {
        client.ask("GET /held HTTP/1.1");
        Exchange exchange = held();
        CompletableFuture<Boolean> written = new CompletableFuture<>();
        exchange.onAbandoned(() -> exchange.respond(Response.empty(200), written::complete));

        client.close();

        assertThat(RecordingListener.await(written)).isFalse();
    }

    @Test
    void answersAClientThatHasClosedItsSide() throws Exception {
        client.ask("POST /held HTTP/1.1", "Content-Length: 2").send("hi").halfClose();
        Exchange exchange = held();
        // Another connection's round trip lets the listener see the end first.
        try (TextSocket other = new TextSocket(server.port())) {
            assertThat(other.ask("GET /absent HTTP/1.1").halfClose().rest()).startsWith("HTTP/1.1 404");
        }

        exchange.respond(Response.of(200, "text/plain", new byte[8 << 20]));

        assertThat(client.head()).startsWith("HTTP/1.1 200");
        assertThat(client.rest()).hasSize(8 << 20);
    }

    @Test
    void neverLetsAPipelinedRequestOvertake() throws Exception {
        client.send("GET /held HTTP/1.1\r\nHost: a\r\n\r\nGET /absent HTTP/1.1\r\nHost: a\r\n\r\n");

        held().respond(Response.text(200, "first"));

        assertThat(client.head()).startsWith("HTTP/1.1 200");
    }

    @Test
    void answersWhatNoRouteTakes() throws IOException {
        assertThat(client.ask("HEAD /absent HTTP/1.1").head()).startsWith("HTTP/1.1 404");
        assertThat(client.ask("HEAD /cryo HTTP/1.1").head()).startsWith("HTTP/1.1 426");
        try (CapturedLog log = new CapturedLog()) {
            assertThat(client.ask("HEAD /broken?token=secret HTTP/1.1").head()).startsWith("HTTP/1.1 500");
            assertThat(log.text()).contains("on purpose").doesNotContain("secret");
        }
        assertThat(client.ask("GET / HTTP/1.1", "Padding: " + "x".repeat(33_000))
                        .head())
                .startsWith("HTTP/1.1 400");
    }

    @Test
    void streamsInChunksOrForAnOldProxyBare() throws Exception {
        assertThat(streamed(client, "HTTP/1.1")).endsWith("\r\n\r\n2\r\nhi\r\n5\r\nthere\r\n0\r\n\r\n");
        try (TextSocket proxy = new TextSocket(server.port())) {
            assertThat(streamed(proxy, "HTTP/1.0")).endsWith("\r\n\r\nhithere");
        }
    }

    private static String streamed(TextSocket socket, String version) throws Exception {
        RecordingListener stream = new RecordingListener();
        socket.ask("GET /held " + version);
        held().stream(Response.text(200, "hi"), stream);
        RecordingListener.await(stream.write(Payload.EMPTY));
        RecordingListener.await(stream.write(Payload.text("there")));
        stream.link().close(1000, "");
        return socket.rest();
    }

    @Test
    void aStreamsWriteEndsOnlyWhenItIsReadOrGivenUp() throws Exception {
        RecordingListener stream = new RecordingListener();
        client.ask("GET /held HTTP/1.1");
        held().stream(Response.empty(200), stream);

        CompletableFuture<Boolean> written = stream.write(Payload.binary(new byte[32 << 20]));
        client.read(100_000);
        assertThat(written).isNotDone();

        stream.link().abort();
        assertThat(RecordingListener.await(written)).isFalse();
        assertThat(stream.closeCode()).isEqualTo(1006);
    }
}
