package io.cryo.internal.metrics;

import io.cryo.internal.cdi.CryoCdiExtension;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.Meters;
import jakarta.annotation.PreDestroy;
import jakarta.enterprise.inject.Instance;
import jakarta.inject.Inject;
import java.time.Duration;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.eclipse.microprofile.metrics.Metadata;
import org.eclipse.microprofile.metrics.MetricID;
import org.eclipse.microprofile.metrics.MetricRegistry;
import org.eclipse.microprofile.metrics.MetricUnits;
import org.eclipse.microprofile.metrics.Tag;
import org.eclipse.microprofile.metrics.Timer;

/**
 * Reports Cryo's metrics to the application's MicroProfile Metrics registry. The registry belongs to the application
 * server and outlives the application, so this bean removes its metrics when it is destroyed.
 */
public class RegistryMeters implements Meters {
    private static final Log LOG = Log.of(RegistryMeters.class);

    private final Queue<Runnable> removals = new ConcurrentLinkedQueue<>();

    private final AtomicBoolean warnedOfClash = new AtomicBoolean();

    /** This is unsatisfied if the application brings the API but the server has no implementation. */
    @Inject
    @SuppressWarnings("NullAway.Init")
    Instance<MetricRegistry> registries;

    @Inject
    @SuppressWarnings("NullAway.Init")
    CryoCdiExtension cdi;

    @Override
    public LongConsumer counter(String name, String description, String... tags) {
        if (registries.isUnsatisfied()) {
            return NONE.counter(name, description, tags);
        }
        return registryFor(name, tags).counter(metadata(name, description, MetricUnits.NONE), tagsOf(tags))::inc;
    }

    @Override
    public void gauge(String name, String description, LongSupplier value, String... tags) {
        if (!registries.isUnsatisfied()) {
            // The gauge drops its supplier at the end. The server may keep a removed gauge, which would otherwise keep
            // the application in memory.
            AtomicReference<LongSupplier> source = new AtomicReference<>(value);
            removals.add(() -> source.set(() -> 0));
            registryFor(name, tags)
                    .gauge(
                            metadata(name, description, MetricUnits.NONE),
                            () -> Objects.requireNonNull(source.get()).getAsLong(),
                            tagsOf(tags));
        }
    }

    @Override
    public LongConsumer timer(String name, String description) {
        if (registries.isUnsatisfied()) {
            return NONE.timer(name, description);
        }
        Timer timer = registryFor(name).timer(metadata(name, description, MetricUnits.NANOSECONDS), tagsOf());
        return nanos -> timer.update(Duration.ofNanos(nanos));
    }

    @Override
    public boolean isOn() {
        return !registries.isUnsatisfied();
    }

    private MetricRegistry registryFor(String name, String... tags) {
        MetricRegistry registry = registries.get();
        MetricID id = new MetricID(name, tagsOf(tags));
        if (registry.getMetric(id) == null) {
            removals.add(() -> registry.remove(id));
        } else if (!warnedOfClash.getAndSet(true)) {
            LOG.warn("Another server of the same name in this JVM already reports the cryo.* metrics, so they mix;"
                    + " give each its own mp.metrics.appName");
        }
        return registry;
    }

    private static Metadata metadata(String name, String description, String unit) {
        return Metadata.builder()
                .withName(name)
                .withDescription(description)
                .withUnit(unit)
                .build();
    }

    /** In a container, each metric also names its application, since all applications may share one registry. */
    private Tag[] tagsOf(String... namesAndValues) {
        return Stream.concat(
                        IntStream.range(0, namesAndValues.length / 2)
                                .mapToObj(i -> new Tag(namesAndValues[2 * i], namesAndValues[2 * i + 1])),
                        cdi.applicationName().stream().map(name -> new Tag("cryo_application", name)))
                .toArray(Tag[]::new);
    }

    @PreDestroy
    void removeAll() {
        for (Runnable removal = removals.poll(); removal != null; removal = removals.poll()) {
            LOG.guard("Removing a metric", removal);
        }
    }
}
