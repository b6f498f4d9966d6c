package io.cryo.internal.telemetry;

import io.cryo.internal.util.Log;
import io.cryo.internal.util.Meters;
import io.opentelemetry.api.OpenTelemetry;
import io.opentelemetry.api.common.Attributes;
import io.opentelemetry.api.common.AttributesBuilder;
import io.opentelemetry.api.metrics.DoubleHistogram;
import io.opentelemetry.api.metrics.LongCounter;
import io.opentelemetry.api.metrics.Meter;
import io.opentelemetry.api.metrics.MeterProvider;
import io.opentelemetry.api.metrics.ObservableLongGauge;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;

/**
 * Reports Cryo's metrics to OpenTelemetry. It calls only methods of API 1.29, the version in MicroProfile Telemetry
 * 1.1.
 */
final class OtelMeters implements Meters {
    private static final Log LOG = Log.of(OtelMeters.class);
    private static final double NANOS_PER_MILLI = 1e6;

    private final Meter meter;
    private final Optional<String> application;
    private final Queue<ObservableLongGauge> gauges = new ConcurrentLinkedQueue<>();

    private OtelMeters(Meter meter, Optional<String> application) {
        this.meter = meter;
        this.application = application;
    }

    /**
     * Returns {@link Meters#NONE} if nothing reads the metrics of this OpenTelemetry, which then hands out its no-op
     * meter.
     */
    @SuppressWarnings("ReferenceEquality")
    static Meters of(OpenTelemetry openTelemetry, Optional<String> application) {
        Meter meter = openTelemetry.getMeter(Telemetry.SCOPE);
        return meter == MeterProvider.noop().get(Telemetry.SCOPE) ? NONE : new OtelMeters(meter, application);
    }

    @Override
    public LongConsumer counter(String name, String description, String... tags) {
        LongCounter counter =
                meter.counterBuilder(name).setDescription(description).build();
        Attributes attributes = attributesOf(tags);
        // Adding zero creates the time series at once. Otherwise a rate would miss the first increase.
        counter.add(0, attributes);
        return amount -> counter.add(amount, attributes);
    }

    @Override
    public void gauge(String name, String description, LongSupplier value, String... tags) {
        Attributes attributes = attributesOf(tags);
        gauges.add(meter.gaugeBuilder(name)
                .setDescription(description)
                .ofLongs()
                .buildWithCallback(measurement -> measurement.record(value.getAsLong(), attributes)));
    }

    /**
     * Records milliseconds, because the default histogram buckets are made for those and API 1.29 cannot ask for other
     * buckets.
     */
    @Override
    public LongConsumer timer(String name, String description) {
        DoubleHistogram histogram = meter.histogramBuilder(name)
                .setDescription(description)
                .setUnit("ms")
                .build();
        Attributes attributes = attributesOf();
        return nanos -> histogram.record(nanos / NANOS_PER_MILLI, attributes);
    }

    private Attributes attributesOf(String... namesAndValues) {
        AttributesBuilder attributes = Attributes.builder();
        for (int at = 0; at < namesAndValues.length; at += 2) {
            attributes.put(namesAndValues[at], namesAndValues[at + 1]);
        }
        application.ifPresent(name -> attributes.put("cryo_application", name));
        return attributes.build();
    }

    /**
     * Removes the gauges. OpenTelemetry may outlive the application, and the gauges' callbacks would keep the
     * application in memory.
     */
    @Override
    public void close() {
        for (ObservableLongGauge gauge = gauges.poll(); gauge != null; gauge = gauges.poll()) {
            LOG.guard("Removing a metric", gauge::close);
        }
    }
}
