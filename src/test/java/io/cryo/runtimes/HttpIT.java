package io.cryo.runtimes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import io.cryo.runtimes.app.HttpRoutes;
import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.InputStreamReader;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublisher;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.WebSocket;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Tests plain HTTP routes on each server: request bodies and streamed responses. */
@OnEveryRuntime
class HttpIT {
    @Test
    void bodyUpToTheLimitIsReadAndAnswered(Deployed app) {
        for (int size : new int[] {0, 1, HttpRoutes.BODY_LIMIT}) {
            String body = "b".repeat(size);
            for (BodyPublisher publisher : List.of(BodyPublishers.ofString(body), chunked(body))) {
                HttpResponse<String> response = post(app.http("/exchange/echo"), publisher);
                assertThat(response.statusCode()).isEqualTo(201);
                assertThat(response.headers().firstValue("X-Content-Type-Options"))
                        .hasValue("nosniff");
                assertThat(response.body().length()).isEqualTo(size);
            }
        }
    }

    /** The client writes the head and the body apart, so either may be there when the request is suspended. */
    @Test
    void noBodyIsLostWheneverItArrives(Deployed app) {
        int requests = Platform.isGlassFishFamily() ? 150 : 20;
        for (int number = 0; number < requests; number++) {
            String body = "body " + number;
            assertThat(post(app.http("/exchange/echo"), BodyPublishers.ofString(body))
                            .body())
                    .isEqualTo(body);
        }
    }

    @Test
    void requestWithoutABodyHasAnEmptyOne(Deployed app) {
        assertThat(Deployed.get(app.http("/exchange/echo")).statusCode()).isEqualTo(201);
    }

    @Test
    void longerBodyIsRefused(Deployed app) {
        String body = "b".repeat(HttpRoutes.BODY_LIMIT + 1);
        assertThat(post(app.http("/exchange/echo"), chunked(body)).statusCode()).isEqualTo(413);
    }

    @Test
    void streamedResponseArrivesWholeAndEnds(Deployed app) {
        List<String> lines = Deployed.get(app.http("/exchange/lines?name=whole&count=3000"))
                .body()
                .lines()
                .map(line -> line.split(" ")[0])
                .toList();
        assertThat(lines.get(0)).isEqualTo("start");
        assertThat(lines.subList(1, lines.size()))
                .isEqualTo(IntStream.range(0, 3000).mapToObj(Integer::toString).toList());
        awaitJournal(app, "whole", "closed 1000");
    }

    @Test
    void streamThatIsClosedAtOnceStillHasItsHead(Deployed app) {
        assertThat(Deployed.get(app.http("/exchange/lines?name=empty&count=0")).body())
                .isEqualTo("start\n");
    }

    @Test
    void readerThatLeavesEndsTheStream(Deployed app) throws Exception {
        try (Socket socket = new Socket(Jvm.LOOPBACK, app.port())) {
            String request = "GET " + app.contextRoot() + "/exchange/lines?name=leaver&count=1000000 HTTP/1.1\r\n"
                    + "Host: localhost\r\n\r\n";
            socket.getOutputStream().write(request.getBytes(StandardCharsets.US_ASCII));
            BufferedReader reader =
                    new BufferedReader(new InputStreamReader(socket.getInputStream(), StandardCharsets.US_ASCII));
            assertThat(reader.lines().limit(30)).contains("start");
        }
        awaitJournal(app, "leaver", "closed 1006");
    }

    @Test
    void applicationKeepsItsOwnServletsAndEndpoints(Deployed app) {
        assumeFalse(Platform.current() == Platform.STANDALONE);
        assertThat(post(app.http("/own/page"), BodyPublishers.ofString("mine")).body())
                .isEqualTo("mine");
        CompletableFuture<String> answer = new CompletableFuture<>();
        WebSocket socket = HttpClient.newHttpClient()
                .newWebSocketBuilder()
                .buildAsync(app.ws("/own/socket"), new WebSocket.Listener() {
                    @Override
                    public CompletionStage<?> onText(WebSocket source, CharSequence text, boolean last) {
                        answer.complete(text.toString());
                        return null;
                    }
                })
                .join();
        socket.sendText("socket", true);
        assertThat(answer).succeedsWithin(Duration.ofSeconds(30)).isEqualTo("own socket");
        socket.abort();
    }

    @Test
    void unknownPathIsNotFound(Deployed app) {
        assertThat(Deployed.get(app.http("/nothing")).statusCode()).isEqualTo(404);
    }

    private static void awaitJournal(Deployed app, String name, String entries) {
        await().atMost(Duration.ofSeconds(30))
                .untilAsserted(() -> assertThat(CryoClients.journal(app, name)).isEqualTo(entries));
    }

    private static BodyPublisher chunked(String body) {
        return BodyPublishers.ofInputStream(() -> new ByteArrayInputStream(body.getBytes(StandardCharsets.UTF_8)));
    }

    private static HttpResponse<String> post(URI url, BodyPublisher body) {
        return Deployed.send(HttpRequest.newBuilder(url).POST(body));
    }
}
