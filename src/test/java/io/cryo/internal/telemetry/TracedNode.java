package io.cryo.internal.telemetry;

import static org.awaitility.Awaitility.await;

import io.cryo.EmbeddedServer;
import io.cryo.Protocol;
import io.cryo.support.CryoWire.Sid;
import io.cryo.support.RawCryoClient;
import io.cryo.topic.Topics;
import io.opentelemetry.api.trace.Span;
import io.opentelemetry.api.trace.propagation.W3CTraceContextPropagator;
import io.opentelemetry.context.Scope;
import io.opentelemetry.context.propagation.ContextPropagators;
import io.opentelemetry.sdk.OpenTelemetrySdk;
import io.opentelemetry.sdk.metrics.SdkMeterProvider;
import io.opentelemetry.sdk.testing.exporter.InMemoryMetricReader;
import io.opentelemetry.sdk.testing.exporter.InMemorySpanExporter;
import io.opentelemetry.sdk.trace.SdkTracerProvider;
import io.opentelemetry.sdk.trace.data.SpanData;
import io.opentelemetry.sdk.trace.export.SimpleSpanProcessor;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** An embedded server with an SDK of its own, which exports to memory. Any token is valid. */
final class TracedNode implements AutoCloseable {
    static final Duration TIMEOUT = Duration.ofSeconds(30);

    final InMemoryMetricReader metrics = InMemoryMetricReader.create();
    final EmbeddedServer server;
    private final InMemorySpanExporter exporter = InMemorySpanExporter.create();
    private final OpenTelemetrySdk sdk = OpenTelemetrySdk.builder()
            .setTracerProvider(SdkTracerProvider.builder()
                    .addSpanProcessor(SimpleSpanProcessor.create(exporter))
                    .build())
            .setMeterProvider(
                    SdkMeterProvider.builder().registerMetricReader(metrics).build())
            .setPropagators(ContextPropagators.create(W3CTraceContextPropagator.getInstance()))
            .build();

    TracedNode(Consumer<EmbeddedServer.Builder> setUp) {
        EmbeddedServer.Builder builder =
                EmbeddedServer.builder().port(0).validator(token -> true).component(sdk);
        setUp.accept(builder);
        server = builder.start();
    }

    Topics topics() {
        return server.server().service(Topics.class);
    }

    RawCryoClient connect() {
        return RawCryoClient.connect(server.uri().toString(), Sid.fresh(Protocol.CRYO_2), "token");
    }

    /** Runs the task in a span of the application's own. */
    void inSpan(String name, Runnable task) {
        Span span = sdk.getTracer("application").spanBuilder(name).startSpan();
        try (Scope scope = span.makeCurrent()) {
            task.run();
        } finally {
            span.end();
        }
    }

    List<SpanData> spans() {
        return exporter.getFinishedSpanItems();
    }

    List<SpanData> spans(String name) {
        return spans().stream().filter(span -> span.getName().equals(name)).toList();
    }

    /** Waits for the first span of that name to end. */
    SpanData span(String name) {
        return await(name)
                .atMost(TIMEOUT)
                .until(() -> spans(name), found -> !found.isEmpty())
                .get(0);
    }

    static Map<String, Object> attributesOf(SpanData span) {
        Map<String, Object> attributes = new HashMap<>();
        span.getAttributes().forEach((key, value) -> attributes.put(key.getKey(), value));
        return attributes;
    }

    @Override
    public void close() {
        server.close();
    }
}
