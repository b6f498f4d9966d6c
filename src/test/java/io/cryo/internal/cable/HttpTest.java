package io.cryo.internal.cable;

import static io.cryo.internal.cable.FakeCableClient.json;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.cryo.EmbeddedServer;
import io.cryo.cable.CableChannel;
import io.cryo.cable.CableSubscription;
import io.cryo.cable.OnSubscribe;
import io.cryo.support.CapturedLog;
import io.cryo.support.Ports;
import io.cryo.support.TestRedis;
import io.cryo.topic.Position;
import io.cryo.topic.Topic;
import io.cryo.topic.Topics;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.StringJoiner;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Server-sent events and the routes for back ends, over real HTTP. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class HttpTest {
    private static final HttpClient HTTP =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
    private static final String[] KEY = {"Authorization", "Bearer key"};

    private static EmbeddedServer server;

    @CableChannel
    public static class Pair {
        @OnSubscribe
        void follow(CableSubscription subscription) {
            subscription.streamFrom("left");
            subscription.streamFrom("right");
        }
    }

    private static EmbeddedServer.Builder builder() {
        return EmbeddedServer.builder().port(0).validator("good"::equals).setting("cryo.cable.enabled", "true");
    }

    @BeforeAll
    static void start() {
        server = builder()
                .setting("cryo.cable.public-streams", "true")
                .setting("cryo.cable.broadcast-key", "key")
                .setting("cryo.cable.api-key", "api")
                .setting("cryo.cable.max-broadcast-size", "256KiB")
                .setting("cryo.topics.max-message-size", "1KiB")
                .component(Pair.class)
                .start();
    }

    @AfterAll
    static void stop() {
        server.close();
    }

    private static HttpRequest request(
            EmbeddedServer target, String method, String path, String body, String... headers) {
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + target.port() + path))
                .method(
                        method,
                        body.isEmpty()
                                ? HttpRequest.BodyPublishers.noBody()
                                : HttpRequest.BodyPublishers.ofString(body));
        return (headers.length == 0 ? request : request.headers(headers)).build();
    }

    private static HttpResponse<String> call(
            EmbeddedServer target, String method, String path, String body, String... headers) throws Exception {
        return HTTP.send(request(target, method, path, body, headers), HttpResponse.BodyHandlers.ofString());
    }

    private static int broadcast(String body) throws Exception {
        return call(server, "POST", "/_broadcast", json(body), KEY).statusCode();
    }

    private static Position positionOf(String stream) {
        return server.server()
                .service(Topics.class)
                .get(stream)
                .position()
                .toCompletableFuture()
                .join();
    }

    private static final class Events implements AutoCloseable {
        final HttpResponse<InputStream> response;
        private final BufferedReader lines;

        Events(String query, String body, String... headers) throws Exception {
            response = HTTP.send(
                    request(server, body.isEmpty() ? "GET" : "POST", "/events?jid=good&" + query, body, headers),
                    HttpResponse.BodyHandlers.ofInputStream());
            lines = new BufferedReader(new InputStreamReader(response.body(), UTF_8));
            assertThat(next()).isEqualTo("retry: 2000");
        }

        /** Reads the next event, and returns its lines joined by "|". */
        String next() throws IOException {
            StringJoiner piece = new StringJoiner("|");
            for (String line = lines.readLine(); line != null && !line.isEmpty(); line = lines.readLine()) {
                piece.add(line);
            }
            return piece.toString();
        }

        String nextButPings() throws IOException {
            String piece = next();
            return piece.matches("(: ping|event: ping|data: ..type...ping).*") ? nextButPings() : piece;
        }

        @Override
        public void close() throws IOException {
            lines.close();
        }
    }

    @Test
    void streamsNamedEventsAndBareMessages() throws Exception {
        try (Events events = new Events("stream=named", "")) {
            String at = "/" + positionOf("named").epoch() + "/named";
            assertThat(events.response.headers().firstValue("Content-Type").orElseThrow())
                    .startsWith("text/event-stream");
            String welcome = events.nextButPings();
            assertThat(welcome).startsWith("event: welcome|data: {\"type\":\"welcome\",\"sid\":");
            assertThat(events.nextButPings()).startsWith("event: confirm_subscription|id: 0" + at + "|data: {");

            assertThat(broadcast("[{'stream':'named','data':'a\\nb'},{'stream':'named','data':'{\\'n\\':1}'},"
                            + "{'stream':'named','data':'null','meta':{'transient':true}},"
                            + "{'stream':'named','data':{'n':2},'meta':{'idempotency_key':'k'}},"
                            + "{'stream':'named','data':'again','meta':{'idempotency_key':'k'}}]"))
                    .isEqualTo(201);
            server.server().closeSession(welcome.replaceAll(".*\"sid\":\"|\"}", ""));

            assertThat(events.nextButPings()).isEqualTo("id: 1" + at + "|data: a|data: b");
            assertThat(events.nextButPings()).isEqualTo("id: 2" + at + "|data: {\"n\":1}");
            assertThat(events.nextButPings()).isEqualTo("data: null");
            assertThat(events.nextButPings()).isEqualTo("id: 3" + at + "|data: {\"n\":2}");
            assertThat(events.nextButPings()).isEqualTo("retry: 2073600000");
            assertThat(events.nextButPings()).startsWith("event: disconnect");
            assertThat(events.next()).isEmpty();
        }
    }

    @Test
    void aRawStreamResumesEvenIfItNeverSawAMessage() throws Exception {
        String id;
        try (Events events = new Events("stream=raw&raw=1&pi=1", "")) {
            id = events.nextButPings().substring("id: ".length());
            assertThat(events.next()).isEqualTo(": ping");
        }
        broadcast("{'stream':'raw','data':'missed'}");

        try (Events events = new Events("stream=raw&raw=1", "", "Last-Event-ID", id)) {
            assertThat(events.nextButPings()).endsWith("/raw|data: missed");
        }
    }

    @Test
    void saysSoWhenOneIdCannotVouchForEveryStream() throws Exception {
        String id;
        try (Events events = new Events("channel=Pair&raw=1", "")) {
            id = events.nextButPings().substring("id: ".length());
        }

        try (Events events = new Events("channel=Pair&raw=1&history_since=1", "", "Last-Event-ID", id)) {
            assertThat(events.nextButPings()).startsWith("event: reject_history");
        }
    }

    @Test
    void aPostCarriesSeveralSubscriptionsAndThePresenceQuerySeesThem() throws Exception {
        String body = FakeCableClient.command("subscribe", "{'channel':'Pair'}", "") + "\r\n"
                + FakeCableClient.command(
                        "subscribe",
                        "{'channel':'$pubsub','stream_name':'room/é'}",
                        json("'presence':{'id':'7','info':1}"));
        try (Events events = new Events("", body)) {
            assertThat(events.nextButPings()).startsWith("data: {\"type\":\"welcome\"");
            assertThat(events.nextButPings()).contains("confirm_subscription", "Pair");
            assertThat(events.nextButPings()).contains("confirm_subscription", "room/é");
            assertThat(events.nextButPings())
                    .endsWith(json("'type':'presence','message':{'type':'join','id':'7','info':1}}"));

            for (String stream : new String[] {"room%2F%C3%A9", "room/%C3%A9"}) {
                assertThat(call(server, "GET", "/api/presence/" + stream + "/users", "", "Authorization", "Bearer api")
                                .body())
                        .isEqualTo(json("{'type':'info','total':1,'records':[{'id':'7','info':1}]}"));
            }
        }
        await().atMost(Duration.ofSeconds(30))
                .until(() -> server.server().sessions().stream()
                        .noneMatch(session -> session.request()
                                        .parameter("stream")
                                        .isEmpty()
                                && session.request().parameter("channel").isEmpty()));
    }

    @ParameterizedTest
    @CsvSource({
        "GET, /events?stream=a, 401",
        "GET, /events?jid=good, 400",
        "GET, /events?jid=good&channel=Nowhere, 400",
        "GET, /events?jid=good&signed_stream=forged--00, 400",
        "GET, /events?jid=good&stream=a&history_since=yesterday, 400",
        "POST, /events?jid=good, 400",
        "PUT, /events, 405",
        "OPTIONS, /events, 200",
        "GET, /_broadcast, 422",
        "POST, /api/publish, 401",
        "GET, /api/presence/a/users, 401"
    })
    void refusesWithAStatus(String method, String path, int status) throws Exception {
        String[] headers = path.startsWith("/events") ? new String[0] : KEY;

        assertThat(call(server, method, path, "", headers).statusCode()).isEqualTo(status);
    }

    @Test
    void theLogNamesTheSettingOfAWrongKeyButNotTheKey() throws Exception {
        try (CapturedLog log = new CapturedLog()) {
            HttpResponse<String> response =
                    call(server, "POST", "/_broadcast", "{}", "Authorization", "Bearer mistyped");

            assertThat(response.statusCode()).isEqualTo(401);
            assertThat(log.text())
                    .contains("at /_broadcast", "its bearer key is not cryo.cable.broadcast-key")
                    .doesNotContain("mistyped");
        }
    }

    @Test
    void onlyATrustedPageMayReadWithCredentials() throws Exception {
        String own = "http://127.0.0.1:" + server.port();

        assertThat(call(server, "OPTIONS", "/events", "", "Origin", own)
                        .headers()
                        .firstValue("Access-Control-Allow-Credentials"))
                .contains("true");
        var foreign = call(server, "OPTIONS", "/events", "", "Origin", "https://elsewhere.test")
                .headers();
        assertThat(foreign.firstValue("Access-Control-Allow-Origin")).contains("*");
        assertThat(foreign.firstValue("Access-Control-Allow-Credentials")).isEmpty();
    }

    static Stream<Object[]> badEntries() {
        return Stream.of(
                new Object[] {"{", 422},
                new Object[] {"7", 422},
                new Object[] {"{'stream':'a'}", 422},
                new Object[] {"{'stream':'','data':'1'}", 422},
                new Object[] {"{'command':'dance'}", 422},
                new Object[] {"{},".repeat(BroadcastParser.MAX_BATCH) + "{}", 422},
                new Object[] {"{'stream':'a','data':'" + "x".repeat(1025) + "'}", 413},
                new Object[] {" ".repeat(256 << 10), 413});
    }

    @ParameterizedTest(name = "[{index}] {1}")
    @MethodSource("badEntries")
    void oneBadEntryPublishesNoneOfItsBatch(String entry, int status) throws Exception {
        assertThat(broadcast("[{'stream':'batch','data':'1'}," + entry + "]")).isEqualTo(status);

        assertThat(positionOf("batch").offset()).isZero();
    }

    @ParameterizedTest
    @CsvSource({"cryo.cable.enabled, true, 401", "cryo.demo, true, 201"})
    void withoutAKeyOnlyTheDemoTakesBroadcasts(String key, String value, int status) throws Exception {
        try (EmbeddedServer keyless = builder().setting(key, value).start()) {
            assertThat(call(keyless, "POST", "/_broadcast", json("{'stream':'a','data':'1'}"))
                            .statusCode())
                    .isEqualTo(status);
        }
    }

    @Test
    void whileTheBrokerIsUnavailableBackEndsAndEventStreamsAreToldToRetry() throws Exception {
        try (EmbeddedServer cutOff = builder()
                .setting("cryo.demo", "true")
                .setting("cryo.handshake-timeout", "100ms")
                .setting("cryo.broker", "redis://127.0.0.1:" + Ports.free())
                .start()) {
            assertThat(call(cutOff, "POST", "/_broadcast", json("{'stream':'a','data':'1'}"))
                            .statusCode())
                    .isEqualTo(503);
            assertThat(call(cutOff, "GET", "/api/presence/a/users", "").statusCode())
                    .isEqualTo(503);
            assertThat(call(cutOff, "GET", "/events?stream=a", "").statusCode()).isEqualTo(503);
            assertThat(cutOff.server().sessions()).isEmpty();
        }
    }

    @Test
    void usersAreAuthorizedAfreshWhenADisconnectMayHaveBeenMissed() throws Exception {
        try (TestRedis redis = new TestRedis();
                EmbeddedServer node = builder()
                        .setting("cryo.broker", redis.url())
                        .component(new UserTokenValidator())
                        .component(new ChannelTest.Admin())
                        .start()) {
            HttpResponse<Stream<String>> events = HTTP.send(
                    request(node, "GET", "/events?jid=user-1:admin&channel=Admin::Channel", ""),
                    HttpResponse.BodyHandlers.ofLines());

            redis.kill();
            redis.start();

            assertThat(events.body()).contains(json("data: {'type':'disconnect','reason':'remote','reconnect':true}"));
        }
    }

    @Test
    void anEventStreamThatIsNotReadIsClosed() throws Exception {
        try (EmbeddedServer strict = builder()
                        .setting("cryo.demo", "true")
                        .setting("cryo.backpressure.high-water-mark", "256KiB")
                        .setting("cryo.backpressure.low-water-mark", "64KiB")
                        .setting("cryo.backpressure.max-queue-count", "2")
                        .start();
                Socket stalled = new Socket("127.0.0.1", strict.port())) {
            stalled.getOutputStream().write("GET /events?stream=a HTTP/1.1\r\nHost: localhost\r\n\r\n".getBytes(UTF_8));
            assertThat(stalled.getInputStream().read()).isEqualTo('H');
            Topic topic = strict.server().service(Topics.class).get("a");

            for (int sent = 0; sent < 1000 && !strict.server().sessions().isEmpty(); sent++) {
                topic.publish("x".repeat(100_000)).toCompletableFuture().join();
            }

            assertThat(strict.server().sessions()).isEmpty();
        }
    }

    @Test
    void anEventSourceIsPutOffWithoutAStatusThatWouldStopIt() throws Exception {
        try (EmbeddedServer draining = builder().start()) {
            draining.server().drain(Duration.ZERO);
            String path = "/events?jid=good&stream=a";

            assertThat(call(draining, "GET", path, "").statusCode()).isEqualTo(503);
            assertThat(call(draining, "GET", path, "", "Accept", "text/event-stream")
                            .body())
                    .isEqualTo("retry: 2000\n\n");
        }
    }
}
