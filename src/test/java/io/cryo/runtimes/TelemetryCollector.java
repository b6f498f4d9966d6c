package io.cryo.runtimes;

import static org.awaitility.Awaitility.await;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnknownFieldSet;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;

/** Receives OTLP over HTTP on loopback. The numbers are those of the fields in OTLP's protobuf schema. */
final class TelemetryCollector implements AutoCloseable {
    /** A span, whose attributes are the raw bytes as text: enough to look for a key or a string. */
    record Span(ByteString trace, ByteString id, ByteString parent, String name, String attributes) {}

    final Queue<Span> spans = new ConcurrentLinkedQueue<>();

    /** Each metric's raw bytes, as text. */
    final Queue<String> metrics = new ConcurrentLinkedQueue<>();

    private final HttpServer server = Io.get(() -> HttpServer.create(new InetSocketAddress(Jvm.LOOPBACK, 0), 0));

    TelemetryCollector() {
        server.createContext("/", exchange -> {
            Stream<ByteString> items = fields(bodyOf(exchange), 1).stream()
                    .flatMap(resource -> fields(resource, 2).stream())
                    .flatMap(scope -> fields(scope, 2).stream());
            switch (exchange.getRequestURI().getPath()) {
                case "/v1/traces" -> items.map(TelemetryCollector::spanOf).forEach(spans::add);
                case "/v1/metrics" -> items.map(ByteString::toStringUtf8).forEach(metrics::add);
                default -> {}
            }
            exchange.getResponseHeaders().add("Content-Type", "application/x-protobuf");
            exchange.sendResponseHeaders(200, -1);
            exchange.close();
        });
        server.start();
    }

    private static ByteString bodyOf(HttpExchange exchange) throws IOException {
        boolean zipped = "gzip".equals(exchange.getRequestHeaders().getFirst("Content-Encoding"));
        return ByteString.readFrom(zipped ? new GZIPInputStream(exchange.getRequestBody()) : exchange.getRequestBody());
    }

    private static List<ByteString> fields(ByteString message, int number) {
        return Io.get(() -> UnknownFieldSet.parseFrom(message)).getField(number).getLengthDelimitedList();
    }

    private static ByteString field(ByteString message, int number) {
        return ByteString.copyFrom(fields(message, number));
    }

    private static Span spanOf(ByteString span) {
        return new Span(
                field(span, 1),
                field(span, 2),
                field(span, 4),
                field(span, 5).toStringUtf8(),
                field(span, 9).toStringUtf8());
    }

    String url() {
        return "http://" + Jvm.LOOPBACK + ":" + server.getAddress().getPort();
    }

    /** The settings that send everything here without delay, but for {@code otel.sdk.disabled}. */
    Map<String, String> settings() {
        return Map.of(
                "otel.exporter.otlp.endpoint", url(),
                "otel.bsp.schedule.delay", "100",
                "otel.metric.export.interval", "300");
    }

    Span awaitSpan(String namePattern) {
        return await(namePattern)
                .atMost(Jvm.TIMEOUT)
                .until(
                        () -> spans.stream()
                                .filter(span -> span.name().matches(namePattern))
                                .findFirst(),
                        Optional::isPresent)
                .orElseThrow();
    }

    String awaitMetric(String name) {
        return await(name)
                .atMost(Jvm.TIMEOUT)
                .until(
                        () -> metrics.stream()
                                .filter(metric -> metric.contains(name))
                                .findFirst(),
                        Optional::isPresent)
                .orElseThrow();
    }

    @Override
    public void close() {
        server.stop(0);
    }
}
