package io.cryo.internal.telemetry;

import static io.cryo.internal.telemetry.TracedNode.TIMEOUT;
import static io.cryo.internal.telemetry.TracedNode.attributesOf;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.sun.net.httpserver.HttpServer;
import io.cryo.CryoSession;
import io.cryo.EmbeddedServer;
import io.cryo.TextReceived;
import io.cryo.bayeux.BayeuxMessage;
import io.cryo.bayeux.BayeuxService;
import io.cryo.cable.CableChannel;
import io.cryo.cable.CableSubscription;
import io.cryo.cable.OnSubscribe;
import io.cryo.internal.json.Json;
import io.cryo.rpc.RpcMethod;
import io.cryo.support.CapturedLog;
import io.cryo.support.RawCryoClient;
import io.cryo.support.TestNode;
import io.cryo.topic.Access;
import io.cryo.topic.TopicPolicy;
import io.opentelemetry.api.OpenTelemetry;
import io.opentelemetry.api.trace.Span;
import io.opentelemetry.api.trace.SpanKind;
import io.opentelemetry.api.trace.StatusCode;
import io.opentelemetry.sdk.OpenTelemetrySdk;
import io.opentelemetry.sdk.metrics.data.MetricData;
import io.opentelemetry.sdk.trace.data.SpanData;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.WebSocket;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.junit.jupiter.api.Test;

/** One embedded server with the real SDK. */
class TelemetryTest {
    private static final TopicPolicy OPEN = (identity, topic, action) -> Access.grant();

    public static final class Orders {
        final CompletableFuture<String> later = new CompletableFuture<>();

        @RpcMethod("orders.span")
        public String currentSpan() {
            return Span.current().getSpanContext().getSpanId();
        }

        @RpcMethod("orders.later")
        public CompletionStage<String> later() {
            return later;
        }
    }

    @CableChannel
    public static class NewsChannel {
        @OnSubscribe
        void enter(CableSubscription subscription) {
            subscription.streamFrom("news");
        }
    }

    static final class Echo implements BayeuxService {
        @Override
        public String channel() {
            return "/service/echo";
        }

        @Override
        public Object call(CryoSession session, BayeuxMessage request) {
            return Span.current().getSpanContext().getSpanId();
        }
    }

    /** A client of Action Cable or Bayeux that keeps every text. */
    private static final class TextClient implements WebSocket.Listener, AutoCloseable {
        private final StringBuffer received = new StringBuffer();
        private final WebSocket socket;

        TextClient(TracedNode node, String path) {
            URI address = node.server.uri().resolve(path);
            socket = HttpClient.newHttpClient()
                    .newWebSocketBuilder()
                    .buildAsync(address, this)
                    .join();
        }

        @Override
        public CompletionStage<?> onText(WebSocket source, CharSequence text, boolean last) {
            received.append(text);
            source.request(1);
            return null;
        }

        void send(String singleQuoted) {
            socket.sendText(singleQuoted.replace('\'', '"'), true).join();
        }

        /** All that has arrived, once that includes the part. */
        String awaitText(String part) {
            return await().atMost(TIMEOUT).until(received::toString, text -> text.contains(part));
        }

        @Override
        public void close() {
            socket.abort();
        }
    }

    private static String call(String method, String params) {
        return "{\"jsonrpc\":\"2.0\",\"id\":1,\"method\":\"" + method + "\",\"params\":" + params + "}";
    }

    private static long sum(TracedNode node, String name) {
        return node.metrics.collectAllMetrics().stream()
                .filter(metric -> metric.getName().equals(name))
                .flatMap(metric -> metric.getLongSumData().getPoints().stream())
                .mapToLong(point -> point.getValue())
                .sum();
    }

    @Test
    void theMetricsAreThoseOfMicroProfileAndTheGaugesEndWithTheServer() {
        List<String> expected = new TestNode("")
                .meters().keys().stream()
                        .map(key -> key.split(" ")[0])
                        .filter(name -> !name.equals("cryo.round.trip"))
                        .toList();
        TracedNode node = new TracedNode(builder ->
                builder.on(TextReceived.class, event -> event.session().sendText("back")));
        try (node;
                RawCryoClient client = node.connect()) {
            client.sendText("there");
            client.nextText();

            assertThat(node.metrics.collectAllMetrics())
                    .extracting(MetricData::getName)
                    .containsAll(expected);
            assertThat(sum(node, "cryo.messages.received")).isEqualTo(1);
            assertThat(node.metrics.collectAllMetrics())
                    .filteredOn(metric -> metric.getName().equals("cryo.sessions.active"))
                    .flatMap(metric -> metric.getLongGaugeData().getPoints().stream()
                            .map(point -> point.getValue())
                            .toList())
                    .containsExactly(1L);
        }

        assertThat(sum(node, "cryo.sessions.closed")).isEqualTo(1);
        assertThat(node.metrics.collectAllMetrics())
                .extracting(MetricData::getName)
                .doesNotContain("cryo.sessions.active");
    }

    @Test
    void theLogSaysWhereMetricsAndTracesGo() {
        try (CapturedLog log = new CapturedLog()) {
            new TracedNode(builder -> {}).close();
            assertThat(log.text()).contains("Metrics go to OpenTelemetry. Traces go to OpenTelemetry");
        }
        try (CapturedLog log = new CapturedLog();
                TracedNode node = new TracedNode(builder -> builder.setting("cryo.tracing.enabled", "false"))) {
            node.topics().get("news").publish("hello").toCompletableFuture().join();
            assertThat(node.spans()).isEmpty();
            assertThat(log.text())
                    .contains("Metrics go to OpenTelemetry. Traces are off: cryo.tracing.enabled is false");
        }
    }

    @Test
    void anInstanceThatExportsNothingCountsAsOff() {
        for (OpenTelemetry disabled :
                List.of(OpenTelemetry.noop(), OpenTelemetrySdk.builder().build())) {
            try (CapturedLog log = new CapturedLog()) {
                EmbeddedServer.builder()
                        .port(0)
                        .validator(token -> true)
                        .component(disabled)
                        .start()
                        .close();
                assertThat(log.text()).contains("Metrics are off", "Traces are off", "otel.sdk.disabled=false");
            }
        }
    }

    @Test
    void onlyAnObservedEventIsASpanAndItsFailureKeepsTheClientsTextOut() {
        TracedNode node = new TracedNode(builder -> builder.on(TextReceived.class, event -> {
            throw new IllegalStateException(event.text());
        }));
        try (CapturedLog log = new CapturedLog();
                node;
                RawCryoClient client = node.connect()) {
            client.sendText("private words");

            SpanData span = node.span("TextReceived");
            assertThat(span.getStatus().getStatusCode()).isEqualTo(StatusCode.ERROR);
            assertThat(attributesOf(span))
                    .containsEntry("error.type", "java.lang.IllegalStateException")
                    .containsEntry("cryo.protocol", "CRYO_2");
            assertThat(span.toString()).doesNotContain("private words");
        }
        assertThat(node.spans()).hasSize(1);
    }

    @Test
    void aCallIsASpanUntilItsAnswer() {
        Orders orders = new Orders();
        try (CapturedLog log = new CapturedLog();
                TracedNode node = new TracedNode(builder -> builder.setting("cryo.rpc.enabled", "true")
                        .component(orders)
                        .component(OPEN));
                RawCryoClient client = node.connect()) {
            client.sendText(call("orders.later", "[]"));
            client.sendText(call("orders.span", "[]"));
            assertThat(client.nextText()).contains(node.span("orders.span").getSpanId());
            assertThat(node.span("orders.span").getKind()).isEqualTo(SpanKind.SERVER);

            assertThat(node.spans("orders.later")).isEmpty();
            orders.later.completeExceptionally(new ArithmeticException());
            assertThat(attributesOf(node.span("orders.later")))
                    .containsEntry("error.type", "java.lang.ArithmeticException");

            client.sendText(call("made up", "[]"));
            assertThat(node.span("_OTHER").toString()).doesNotContain("made up");

            client.sendText(call("cryo.publish", "{\"topic\":\"news\",\"data\":1}"));
            assertThat(node.span("send").getParentSpanId())
                    .isEqualTo(node.span("cryo.publish").getSpanId());
        }
    }

    @Test
    void noProtocolShowsItsClientsTheTraceContext() {
        try (TracedNode node = new TracedNode(builder -> builder.setting("cryo.rpc.enabled", "true")
                        .setting("cryo.cable.enabled", "true")
                        .setting("cryo.bayeux.enabled", "true")
                        .component(OPEN)
                        .component(new Echo())
                        .component(NewsChannel.class));
                RawCryoClient cryo = node.connect();
                TextClient cable = new TextClient(node, "/cable?jid=token");
                TextClient bayeux = new TextClient(node, "/faye")) {
            cryo.sendText(call("cryo.subscribe", "{\"topic\":\"news\"}"));
            assertThat(cryo.nextText()).contains("result");
            cable.awaitText("welcome");
            cable.send("{'command':'subscribe','identifier':'{\\'channel\\':\\'NewsChannel\\'}'}");
            cable.awaitText("confirm_subscription");
            bayeux.send(
                    "[{'channel':'/meta/handshake','version':'1.0','ext':{'token':'t'},'supportedConnectionTypes':['websocket']}]");
            String id = Json.parse(bayeux.awaitText("}]"))
                    .orElseThrow()
                    .asJsonArray()
                    .getJsonObject(0)
                    .getString("clientId");
            bayeux.send("[{'channel':'/meta/connect','connectionType':'websocket','clientId':'" + id + "'}]");
            bayeux.send("[{'channel':'/meta/subscribe','subscription':'/news','clientId':'" + id + "'}]");
            bayeux.awaitText("/meta/subscribe");
            bayeux.send("[{'channel':'/service/echo','data':{},'id':'9','clientId':'" + id + "'}]");
            bayeux.awaitText(node.span("/service/echo").getSpanId());

            node.topics().get("news").publish("extra");

            assertThat(List.of(cryo.nextText(), cable.awaitText("extra"), bayeux.awaitText("extra")))
                    .allSatisfy(text -> assertThat(text)
                            .contains("extra")
                            .doesNotContain("traceparent", node.span("send").getTraceId()));
            assertThat(attributesOf(node.span("process"))).containsEntry("cryo.deliveries.total", 3L);
            assertThat(node.span("NewsChannel.enter").getKind()).isEqualTo(SpanKind.SERVER);
        }
    }

    @Test
    void aMessageOfTheLargestSizeStillFits() {
        try (TracedNode node = new TracedNode(builder -> builder.setting("cryo.topics.max-message-size", "1000"))) {
            assertThat(node.topics().get("news").publish(new byte[1000])).succeedsWithin(TIMEOUT);
            assertThat(attributesOf(node.span("send"))).containsEntry("messaging.message.body.size", 1000L);
        }
    }

    @Test
    void aBackEndCallIsASpanWhoseContextReachesTheBackEnd() throws IOException {
        Queue<String> traceparents = new ConcurrentLinkedQueue<>();
        HttpServer backEnd = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
        backEnd.createContext("/", exchange -> {
            traceparents.add(exchange.getRequestHeaders().getFirst("traceparent"));
            byte[] reply =
                    "{\"status\":1,\"identifiers\":\"{}\",\"transmissions\":[\"{\\\"type\\\":\\\"welcome\\\"}\"]}"
                            .getBytes(UTF_8);
            exchange.sendResponseHeaders(
                    exchange.getRequestURI().getPath().endsWith("connect") ? 200 : 500, reply.length);
            exchange.getResponseBody().write(reply);
            exchange.close();
        });
        backEnd.start();
        String url = "http://127.0.0.1:" + backEnd.getAddress().getPort() + "/_anycable";
        try (CapturedLog log = new CapturedLog();
                TracedNode node = new TracedNode(builder ->
                        builder.setting("cryo.cable.rpc-url", url).setting("cryo.cable.rpc-timeout", "30s"));
                TextClient cable = new TextClient(node, "/cable")) {
            cable.awaitText("welcome");
            cable.send("{'command':'subscribe','identifier':'{\\'channel\\':\\'RemoteChannel\\'}'}");

            SpanData connect = node.span("anycable/connect");
            assertThat(connect.getKind()).isEqualTo(SpanKind.CLIENT);
            assertThat(traceparents.peek()).contains(connect.getTraceId() + "-" + connect.getSpanId());
            assertThat(attributesOf(node.span("anycable/command")))
                    .containsEntry("cryo.cable.command", "subscribe")
                    .containsEntry("error.type", "bad-reply");
            assertThat(node.metrics.collectAllMetrics())
                    .filteredOn(metric -> metric.getName().equals("cryo.cable.rpc.time"))
                    .extracting(MetricData::getUnit)
                    .containsExactly("ms");
        } finally {
            backEnd.stop(0);
        }
    }
}
