package io.cryo.internal.metrics;

import io.cryo.internal.cdi.CryoCdiExtension;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.Meters;
import jakarta.annotation.PreDestroy;
import jakarta.enterprise.inject.Instance;
import jakarta.inject.Inject;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.eclipse.microprofile.config.ConfigProvider;
import org.eclipse.microprofile.metrics.Metadata;
import org.eclipse.microprofile.metrics.MetricID;
import org.eclipse.microprofile.metrics.MetricRegistry;
import org.eclipse.microprofile.metrics.MetricUnits;
import org.eclipse.microprofile.metrics.Tag;
import org.jspecify.annotations.Nullable;

/**
 * Reports Cryo's metrics to the application's MicroProfile Metrics registry. The registry belongs to the application
 * server and outlives the application, so this bean removes its metrics when it is destroyed.
 */
public class RegistryMeters implements Meters {
    private static final Log LOG = Log.of(RegistryMeters.class);

    private final Queue<Runnable> removals = new ConcurrentLinkedQueue<>();

    private final AtomicBoolean warnedOfClash = new AtomicBoolean();

    /** Chosen for the first metric, on the thread that starts the server and so sees the application's settings. */
    private volatile @Nullable List<Tag> applicationTag;

    /** This is unsatisfied if the application brings the API but the server has no implementation. */
    @Inject
    @SuppressWarnings("NullAway.Init")
    Instance<MetricRegistry> registries;

    @Inject
    @SuppressWarnings("NullAway.Init")
    CryoCdiExtension cdi;

    @Override
    public LongConsumer counter(String name, String description, String... tags) {
        return register(metadata(name, description, MetricUnits.NONE), tags, MetricRegistry::counter)
                .<LongConsumer>map(counter -> counter::inc)
                .orElseGet(() -> NONE.counter(name, description, tags));
    }

    @Override
    public void gauge(String name, String description, LongSupplier value, String... tags) {
        // The gauge drops its supplier at the end. The server may keep a removed gauge, which would otherwise keep the
        // application in memory.
        AtomicReference<LongSupplier> source = new AtomicReference<>(value);
        removals.add(() -> source.set(() -> 0));
        Supplier<Long> reading = () -> Objects.requireNonNull(source.get()).getAsLong();
        register(
                metadata(name, description, MetricUnits.NONE),
                tags,
                (registry, metadata, allTags) -> registry.gauge(metadata, reading, allTags));
    }

    @Override
    public LongConsumer timer(String name, String description) {
        return register(metadata(name, description, MetricUnits.NANOSECONDS), new String[0], MetricRegistry::timer)
                .<LongConsumer>map(timer -> nanos -> timer.update(Duration.ofNanos(nanos)))
                .orElseGet(() -> NONE.timer(name, description));
    }

    @Override
    public boolean isOn() {
        return !registries.isUnsatisfied();
    }

    /** One of the registry's methods that create a metric, or return the existing one. */
    private interface Registration<M> {
        M apply(MetricRegistry registry, Metadata metadata, Tag[] tags);
    }

    /**
     * Registers a metric, or returns empty if there is no registry or it refuses. A registry may demand that all metrics
     * of one name have the same tag names and metadata, and another application on the server may have registered the
     * name first, perhaps with another release of Cryo. That must not stop this application's start.
     */
    private <M> Optional<M> register(Metadata metadata, String[] namesAndValues, Registration<M> registration) {
        if (!isOn()) {
            return Optional.empty();
        }
        MetricRegistry registry = registries.get();
        String name = metadata.getName();
        List<Tag> plain = IntStream.range(0, namesAndValues.length / 2)
                .mapToObj(i -> new Tag(namesAndValues[2 * i], namesAndValues[2 * i + 1]))
                .toList();
        List<Tag> withApplication =
                Stream.concat(plain.stream(), applicationTag().stream()).toList();
        for (List<Tag> tags : Stream.of(withApplication, plain).distinct().toList()) {
            MetricID id = new MetricID(name, tags.toArray(Tag[]::new));
            boolean existed = registry.getMetric(id) != null;
            try {
                M metric = registration.apply(
                        registry,
                        Objects.requireNonNullElse(registry.getMetadata(name), metadata),
                        id.getTagsAsArray());
                if (existed) {
                    warnOnce("Another server in this JVM already reports the cryo.* metrics, so they mix");
                } else {
                    removals.add(() -> registry.remove(id));
                }
                return Optional.of(metric);
            } catch (IllegalArgumentException | IllegalStateException refused) {
                warnOnce("Another application has registered " + name + " with other tags, so this application's"
                        + " cryo.* metrics may mix with those or be missing (" + refused.getMessage() + ")");
            }
        }
        return Optional.empty();
    }

    private void warnOnce(String problem) {
        if (!warnedOfClash.getAndSet(true)) {
            LOG.warn(problem + "; give each application its own mp.metrics.appName");
        }
    }

    /**
     * The tag that tells this application's metrics from another's, since a container may have one registry for all. It
     * is left out if {@code mp.metrics.appName} is set. The registry's own tag then does that job, and the tag names
     * match those of an application on an earlier release of Cryo, which had no such tag.
     */
    private List<Tag> applicationTag() {
        List<Tag> chosen = applicationTag;
        if (chosen == null) {
            chosen = cdi.applicationName()
                    .filter(name -> ConfigProvider.getConfig()
                            .getOptionalValue("mp.metrics.appName", String.class)
                            .isEmpty())
                    .map(name -> List.of(new Tag("cryo_application", name)))
                    .orElse(List.of());
            applicationTag = chosen;
        }
        return chosen;
    }

    private static Metadata metadata(String name, String description, String unit) {
        return Metadata.builder()
                .withName(name)
                .withDescription(description)
                .withUnit(unit)
                .build();
    }

    @PreDestroy
    void removeAll() {
        for (Runnable removal = removals.poll(); removal != null; removal = removals.poll()) {
            LOG.guard("Removing a metric", removal);
        }
    }
}
