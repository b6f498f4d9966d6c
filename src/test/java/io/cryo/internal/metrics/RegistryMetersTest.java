package io.cryo.internal.metrics;

import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.internal.cdi.CryoCdiExtension;
import io.cryo.support.CapturedLog;
import io.micrometer.core.instrument.Metrics;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.smallrye.metrics.legacyapi.LegacyMetricRegistryAdapter;
import jakarta.enterprise.inject.Instance;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.Optional;
import org.eclipse.microprofile.metrics.Metadata;
import org.eclipse.microprofile.metrics.MetricID;
import org.eclipse.microprofile.metrics.MetricRegistry;
import org.eclipse.microprofile.metrics.Tag;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Tests applications that share one registry, using SmallRye's, which Liberty has too. */
class RegistryMetersTest {
    private static final String APP_NAME = "mp.metrics.appName";

    private final SimpleMeterRegistry values = new SimpleMeterRegistry();
    private final MetricRegistry registry = new LegacyMetricRegistryAdapter("application", values, null);

    @AutoClose
    private final CapturedLog log = new CapturedLog();

    /** SmallRye passes every metric through Micrometer's global registry. */
    @BeforeEach
    void joinTheGlobalRegistry() {
        Metrics.addRegistry(values);
    }

    @AfterEach
    void cleanUp() {
        System.clearProperty(APP_NAME);
        Metrics.globalRegistry.getMeters().stream()
                .filter(meter -> meter.getId().getName().startsWith("sample."))
                .forEach(Metrics.globalRegistry::remove);
        Metrics.removeRegistry(values);
    }

    @SuppressWarnings("unchecked")
    private RegistryMeters metersOf(String application) {
        RegistryMeters meters = new RegistryMeters();
        meters.registries = (Instance<MetricRegistry>) Proxy.newProxyInstance(
                getClass().getClassLoader(),
                new Class<?>[] {Instance.class},
                (proxy, method, arguments) -> method.getName().equals("get") ? registry : false);
        meters.cdi = new CryoCdiExtension() {
            @Override
            public Optional<String> applicationName() {
                return Optional.of(application);
            }
        };
        return meters;
    }

    private long count(String name, Tag... tags) {
        return registry.getCounter(new MetricID(name, tags)).getCount();
    }

    private List<String> warnings() {
        return log.text().lines().filter(line -> line.contains(APP_NAME)).toList();
    }

    @Test
    void twoApplicationsAreToldApartByATag() {
        metersOf("shop").counter("sample.sent", "Sent").accept(1);
        metersOf("chat").counter("sample.sent", "Sent").accept(2);

        assertThat(count("sample.sent", new Tag("cryo_application", "shop"))).isEqualTo(1);
        assertThat(count("sample.sent", new Tag("cryo_application", "chat"))).isEqualTo(2);
        assertThat(warnings()).isEmpty();
    }

    @Test
    void withAnAppNameTheTagsAreThoseOfTheFirstRelease() {
        System.setProperty(APP_NAME, "shop");

        metersOf("shop").counter("sample.sent", "Sent", "protocol", "camp");

        assertThat(registry.getMetricIDs())
                .singleElement()
                .satisfies(
                        id -> assertThat(id.getTags()).containsKey("protocol").doesNotContainKey("cryo_application"));
    }

    @Test
    void besideAnEarlierReleaseTheTagIsLeftOutWithOneWarningAndItsMetricsStay() {
        registry.counter(Metadata.builder()
                        .withName("sample.sent")
                        .withDescription("An older text")
                        .build())
                .inc();
        registry.timer("sample.time");
        registry.gauge("sample.open", () -> 7, new Tag("protocol", "camp"));
        RegistryMeters meters = metersOf("shop");

        meters.counter("sample.sent", "Sent").accept(2);
        meters.timer("sample.time", "Time").accept(5);
        meters.gauge("sample.open", "Open", () -> 1, "protocol", "bayeux");

        assertThat(count("sample.sent")).isEqualTo(3);
        assertThat(registry.getTimer(new MetricID("sample.time")).getCount()).isOne();
        assertThat(registry.getGauges().values())
                .extracting(gauge -> ((Number) gauge.getValue()).longValue())
                .containsExactlyInAnyOrder(7L, 1L);
        assertThat(warnings()).hasSize(1);
        meters.removeAll();
        assertThat(registry.getMetricIDs()).hasSize(3);
    }

    @Test
    void aMetricThatTheRegistryRefusesInEveryFormIsLeftOutWithAWarning() {
        registry.counter("sample.sent", new Tag("other", "tag"));

        metersOf("shop").counter("sample.sent", "Sent").accept(1);

        assertThat(registry.getMetricIDs()).hasSize(1);
        assertThat(warnings()).singleElement().asString().contains("sample.sent");
    }
}
