package io.cryo.internal.standalone.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import io.cryo.EmbeddedServer;
import io.cryo.internal.http.BadRequestException;
import io.cryo.internal.http.Response;
import io.cryo.internal.http.Routes;
import io.cryo.internal.server.Node;
import io.cryo.internal.standalone.http.FramingCases.Case;
import io.cryo.support.Nginx;
import io.cryo.support.Ports;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Where the listener takes a request to end: on its own, and behind an nginx that reuses its connections to it. */
class FramingTest {
    private static final String CASES = "io.cryo.internal.standalone.http.FramingCases#";
    private static final AtomicInteger SMUGGLED = new AtomicInteger();

    private static EmbeddedServer server;

    @BeforeAll
    static void start() {
        server = EmbeddedServer.builder().port(0).validator(token -> false).start();
        Routes routes = ((Node) server.server()).context().routes();
        routes.addHttp(
                "/echo",
                exchange -> exchange.readBody(1000)
                        .thenAccept(body -> exchange.respond(Response.of(200, "text/plain", body.orElseThrow()))));
        routes.addHttp("/smuggled", exchange -> {
            SMUGGLED.incrementAndGet();
            exchange.respond(Response.text(200, "second answer"));
        });
    }

    @AfterAll
    static void stop() {
        server.close();
    }

    @ParameterizedTest
    @MethodSource(CASES + "valid")
    void servesAValidRequest(Case valid) throws IOException {
        try (TextSocket client = new TextSocket(server.port())) {
            assertThat(client.send(valid.request()).halfClose().rest())
                    .startsWith("HTTP/1.1 200")
                    .endsWith("\r\n\r\nhi");
        }
    }

    @ParameterizedTest
    @MethodSource(CASES + "invalid")
    void refusesWithTheCauseAndCloses(Case invalid) throws IOException {
        try (TextSocket client = new TextSocket(server.port())) {
            assertThat(client.send(invalid.request() + FramingCases.SMUGGLED).rest())
                    .startsWith("HTTP/1.1 " + invalid.status())
                    .contains("Connection: close")
                    .containsPattern("\r\n\r\n\\w.+\n$")
                    .doesNotContain("second answer");
        }
    }

    @Test
    void refusesABodyThatGoesWrongAfterItsRouteHasBegun() throws IOException {
        try (TextSocket client = new TextSocket(server.port())) {
            client.ask("POST /echo HTTP/1.1", "Transfer-Encoding: chunked", "Expect: 100-continue")
                    .head();

            assertThat(client.send("x\r\n" + FramingCases.SMUGGLED).rest())
                    .startsWith("HTTP/1.1 400")
                    .doesNotContain("second answer");
        }
    }

    @Test
    void readsNothingAfterARequestWithBareLineFeeds() throws IOException {
        try (TextSocket client = new TextSocket(server.port())) {
            assertThat(client.send("GET /echo HTTP/1.1\r\nHost: a\r\n\n" + FramingCases.SMUGGLED)
                            .rest())
                    .startsWith("HTTP/1.1 200")
                    .doesNotContain("second answer");
        }
    }

    /** Nginx is asked for {@code /echo} alone, so the other route runs only if the two disagree on a request's end. */
    @Test
    void nothingIsSmuggledThroughNginx() throws IOException {
        int port = Ports.free();
        String configuration = """
                upstream cryo { server 127.0.0.1:%d; keepalive 4; }
                server {
                  listen 127.0.0.1:%d;
                  location / { return 403; }
                  location /echo {
                    proxy_pass http://cryo;
                    proxy_http_version 1.1;
                    proxy_request_buffering off;
                    proxy_ignore_client_abort on;
                    proxy_set_header Connection "";
                  }
                }
                """.formatted(server.port(), port);
        try (Nginx nginx = new Nginx(configuration, port)) {
            for (Case invalid : FramingCases.invalid().toList()) {
                try (TextSocket client = new TextSocket(port)) {
                    String answers = client.send(invalid.request() + FramingCases.SMUGGLED)
                            .halfClose()
                            .rest();
                    assertThat(answers).as(invalid.name()).doesNotContain("second answer");
                }
            }
            for (Case valid : FramingCases.valid().toList()) {
                try (TextSocket client = new TextSocket(port)) {
                    assertThat(client.send(valid.request()).head() + client.read(2))
                            .as(valid.name())
                            .startsWith("HTTP/1.1 200")
                            .endsWith("hi");
                }
            }
        }
        assertThat(SMUGGLED).hasValue(0);
    }

    static Stream<byte[]> requests() {
        return Stream.concat(FramingCases.valid(), FramingCases.invalid())
                .map(each -> each.request().getBytes(ISO_8859_1));
    }

    @MethodSource("requests")
    @FuzzTest(maxDuration = "30s")
    void theOutcomeDoesNotDependOnHowTheBytesArrive(byte[] input) {
        byte[] bytes = input == null ? new byte[0] : input;

        assertThat(outcome(bytes, 1)).isEqualTo(outcome(bytes, bytes.length));
    }

    private static String outcome(byte[] bytes, int pieceSize) {
        StringBuilder events = new StringBuilder();
        RequestParser parser = new RequestParser(new RequestParser.Handler() {
            @Override
            public void onHead(RequestHead head, boolean isStrict) {
                events.append(head).append(isStrict);
            }

            @Override
            public void onBody(ByteBuffer part, boolean isLast) {
                events.append(ISO_8859_1.decode(part)).append(isLast ? "<end>" : "");
            }
        });
        ByteBuffer input = ByteBuffer.wrap(bytes);
        RequestParser.skipEmptyLines(input);
        try {
            while (input.position() < bytes.length && !parser.isDone()) {
                parser.parse(input.limit(Math.min(bytes.length, input.position() + pieceSize)));
            }
        } catch (BadRequestException refused) {
            events.append(refused.getMessage());
        }
        return events.append(input.position()).toString();
    }
}
