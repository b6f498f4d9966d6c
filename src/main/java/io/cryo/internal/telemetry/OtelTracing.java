package io.cryo.internal.telemetry;

import io.cryo.internal.util.Tracing;
import io.opentelemetry.api.OpenTelemetry;
import io.opentelemetry.api.trace.SpanBuilder;
import io.opentelemetry.api.trace.SpanKind;
import io.opentelemetry.api.trace.StatusCode;
import io.opentelemetry.api.trace.Tracer;
import io.opentelemetry.api.trace.TracerProvider;
import io.opentelemetry.api.trace.propagation.W3CTraceContextPropagator;
import io.opentelemetry.context.Context;
import io.opentelemetry.context.propagation.TextMapGetter;
import io.opentelemetry.context.propagation.TextMapPropagator;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Creates Cryo's spans in OpenTelemetry. It calls only methods of API 1.29, the version in MicroProfile Telemetry 1.1.
 */
final class OtelTracing implements Tracing {
    /**
     * Messages always carry their trace context in the W3C format, whatever propagators are configured. So all nodes
     * understand it, and no baggage is stored in the history.
     */
    private final TextMapPropagator w3c = W3CTraceContextPropagator.getInstance();

    private final TextMapGetter<Map<String, String>> getter = new MapGetter();
    private final TextMapPropagator configured;
    private final Tracer tracer;

    private OtelTracing(OpenTelemetry openTelemetry) {
        tracer = openTelemetry.getTracer(Telemetry.SCOPE);
        configured = openTelemetry.getPropagators().getTextMapPropagator();
    }

    /** Returns {@link Tracing#NONE} if this OpenTelemetry would discard every span. */
    @SuppressWarnings("ReferenceEquality")
    static Tracing of(OpenTelemetry openTelemetry) {
        // A disabled SDK still records spans. Only its toString() shows that no processor receives them.
        boolean discards = openTelemetry.getTracerProvider() == TracerProvider.noop()
                || openTelemetry.toString().contains("spanProcessor=NoopSpanProcessor");
        return discards ? NONE : new OtelTracing(openTelemetry);
    }

    @Override
    public boolean isOn() {
        return true;
    }

    @Override
    public Span start(String name, Kind kind) {
        Context parent = Context.current();
        SpanBuilder builder = tracer.spanBuilder(name).setParent(parent).setSpanKind(SpanKind.valueOf(kind.name()));
        if (kind == Kind.CONSUMER) {
            builder.addLink(io.opentelemetry.api.trace.Span.fromContext(parent).getSpanContext());
        }
        return new OtelSpan(builder.startSpan(), parent);
    }

    @Override
    @SuppressWarnings("MustBeClosedChecker") // The caller closes it.
    public Scope resume(Map<String, String> traceContext) {
        return w3c.extract(Context.root(), traceContext, getter).makeCurrent()::close;
    }

    private final class OtelSpan implements Span {
        private final io.opentelemetry.api.trace.Span span;
        private final Context context;

        OtelSpan(io.opentelemetry.api.trace.Span span, Context parent) {
            this.span = span;
            context = parent.with(span);
        }

        @Override
        public boolean isRecording() {
            return span.isRecording();
        }

        @Override
        public Span set(String attribute, String value) {
            span.setAttribute(attribute, value);
            return this;
        }

        @Override
        public Span set(String attribute, long value) {
            span.setAttribute(attribute, value);
            return this;
        }

        @Override
        public void fail(String type) {
            span.setStatus(StatusCode.ERROR).setAttribute("error.type", type);
        }

        @Override
        @SuppressWarnings("MustBeClosedChecker") // The caller closes it.
        public Scope makeCurrent() {
            return context.makeCurrent()::close;
        }

        @Override
        public Map<String, String> traceContext() {
            return injected(w3c);
        }

        @Override
        public Map<String, String> headers() {
            return injected(configured);
        }

        private Map<String, String> injected(TextMapPropagator propagator) {
            Map<String, String> entries = new HashMap<>();
            propagator.inject(context, entries, (carrier, key, value) -> entries.put(key, value));
            return entries;
        }

        @Override
        public void end() {
            span.end();
        }

        @Override
        public void end(Instant time) {
            span.end(time);
        }
    }

    private static final class MapGetter implements TextMapGetter<Map<String, String>> {
        @Override
        public Iterable<String> keys(Map<String, String> carrier) {
            return carrier.keySet();
        }

        @Override
        public @Nullable String get(@Nullable Map<String, String> carrier, String key) {
            return carrier == null ? null : carrier.get(key);
        }
    }
}
