package io.cryo.internal.telemetry;

import io.cryo.internal.config.Settings;
import io.cryo.internal.server.Node;
import io.cryo.internal.util.Host;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.Meters;
import io.cryo.internal.util.OptionalApi;
import io.cryo.internal.util.Tracing;
import io.opentelemetry.api.OpenTelemetry;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;
import java.util.function.Predicate;

/**
 * Decides where a node's metrics and spans go, and logs the decision. The thread that starts the node uses an instance
 * once.
 */
public final class Telemetry {
    /** The instrumentation scope of every metric and span. */
    static final String SCOPE = "io.cryo";

    private static final Log LOG = Log.of(Telemetry.class);

    private final Host host;
    private final Meters registry;
    private final boolean tracingEnabled;
    private Meters otelMeters = Meters.NONE;
    private Tracing tracing = Tracing.NONE;
    private String whyNotTraced;

    /**
     * Looks for the application's OpenTelemetry.
     *
     * @param registry the binding to MicroProfile Metrics, or {@link Meters#NONE}
     * @param application the application's name in a container, and otherwise empty
     */
    public Telemetry(Settings settings, Host host, Meters registry, Optional<String> application) {
        this.host = host;
        this.registry = registry;
        tracingEnabled = settings.flag("cryo.tracing.enabled", true);
        whyNotTraced = "the application has no OpenTelemetry";
        if (OptionalApi.isLoadable("io.opentelemetry.api.OpenTelemetry")) {
            try {
                new Binding().bind(application);
            } catch (RuntimeException | LinkageError failure) {
                // Some containers declare the bean, and refuse to make it while their telemetry is disabled.
                whyNotTraced = "the OpenTelemetry bean cannot be used: " + failure;
            }
        }
    }

    /**
     * Calls the factory with the host and the meters that report to the chosen places, and returns its node.
     *
     * @param hasObserver whether the application observes a given event's class; only such events get a span
     */
    public Node createNode(Predicate<Object> hasObserver, BiFunction<Host, Meters, Node> factory) {
        Meters meters = !otelMeters.isOn() ? registry : registry.isOn() ? new Both(registry, otelMeters) : otelMeters;
        try {
            Node node = factory.apply(tracing.isOn() ? new TracedHost(host, tracing, hasObserver) : host, meters);
            node.context().onStop(otelMeters::close);
            LOG.info(describeMetrics() + ". "
                    + (tracing.isOn() ? "Traces go to OpenTelemetry" : "Traces are off: " + whyNotTraced));
            return node;
        } catch (RuntimeException | LinkageError failure) {
            otelMeters.close();
            throw failure;
        }
    }

    private String describeMetrics() {
        if (registry.isOn()) {
            return "Metrics go to MicroProfile Metrics" + (otelMeters.isOn() ? " and OpenTelemetry" : "");
        }
        return otelMeters.isOn()
                ? "Metrics go to OpenTelemetry"
                : "Metrics are off: to turn them on, add MicroProfile Metrics, or export metrics with OpenTelemetry";
    }

    /**
     * Holds all references to OpenTelemetry's types, so that the JVM loads none of them until the constructor has found
     * the API.
     */
    private final class Binding {
        void bind(Optional<String> application) {
            Optional<OpenTelemetry> found = host.components(OpenTelemetry.class).stream()
                    .findFirst()
                    .or(() -> host.defaultBean(OpenTelemetry.class));
            if (found.isEmpty()) {
                return;
            }
            // An application server may export its MicroProfile registry to OpenTelemetry itself, so reporting to both
            // would count twice. The standalone server's registry only serves /metrics.
            boolean wantsMetrics = application.isEmpty() || !registry.isOn();
            // MicroProfile Telemetry 1.1 may expose only the tracing part of the API to an application.
            if (wantsMetrics && OptionalApi.isLoadable("io.opentelemetry.api.metrics.MeterProvider")) {
                otelMeters = OtelMeters.of(found.get(), application);
            }
            tracing = tracingEnabled ? OtelTracing.of(found.get()) : Tracing.NONE;
            whyNotTraced = tracingEnabled
                    ? "OpenTelemetry exports none; it needs otel.sdk.disabled=false and an exporter"
                    : "cryo.tracing.enabled is false";
        }
    }

    /** Reports each metric to two places. */
    private record Both(Meters first, Meters second) implements Meters {
        @Override
        public LongConsumer counter(String name, String description, String... tags) {
            return first.counter(name, description, tags).andThen(second.counter(name, description, tags));
        }

        @Override
        public void gauge(String name, String description, LongSupplier value, String... tags) {
            first.gauge(name, description, value, tags);
            second.gauge(name, description, value, tags);
        }

        @Override
        public LongConsumer timer(String name, String description) {
            return first.timer(name, description).andThen(second.timer(name, description));
        }
    }
}
