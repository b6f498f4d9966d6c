package io.cryo.internal.standalone;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.http.Response;
import io.smallrye.health.AsyncHealthCheckFactory;
import io.smallrye.health.SmallRyeHealth;
import io.smallrye.health.SmallRyeHealthReporter;
import io.smallrye.metrics.SharedMetricRegistries;
import io.smallrye.metrics.exporters.PrometheusMetricsExporter;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.inject.Instance;
import jakarta.enterprise.inject.spi.AfterTypeDiscovery;
import jakarta.enterprise.inject.spi.Extension;
import jakarta.enterprise.inject.spi.ProcessAnnotatedType;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.eclipse.microprofile.metrics.MetricRegistry;

/**
 * Serves {@code /metrics} and {@code /health}, as a container would. They include the application's own metrics and
 * checks.
 */
public class MonitoringRoutes implements Extension {
    private volatile boolean healthDiscovered;

    void noteHealth(@Observes ProcessAnnotatedType<SmallRyeHealthReporter> discovered) {
        healthDiscovered = true;
    }

    /** Adds SmallRye Health's beans if discovery has not found them, which it does only in SmallRye's own jar. */
    void addHealth(@Observes AfterTypeDiscovery discovery) {
        if (!healthDiscovered) {
            List.of(SmallRyeHealthReporter.class, AsyncHealthCheckFactory.class)
                    .forEach(type -> discovery.addAnnotatedType(type, type.getName()));
        }
    }

    static void serveMetrics(ServerContext server) {
        server.routes().addHttp("/metrics", new CoalescingRoute(server, () -> {
            // The JVM's figures appear once their registry has been asked for.
            SharedMetricRegistries.getOrCreate(MetricRegistry.BASE_SCOPE);
            byte[] text = new PrometheusMetricsExporter().exportAllScopes().getBytes(UTF_8);
            return Response.of(200, "text/plain; version=0.0.4; charset=utf-8", text);
        }));
    }

    static void serveHealth(ServerContext server, Instance<Object> beans) {
        SmallRyeHealthReporter reporter =
                beans.select(SmallRyeHealthReporter.class).get();
        Map.<String, Function<SmallRyeHealthReporter, SmallRyeHealth>>of(
                        "/health", SmallRyeHealthReporter::getHealth,
                        "/health/live", SmallRyeHealthReporter::getLiveness,
                        "/health/ready", SmallRyeHealthReporter::getReadiness,
                        "/health/started", SmallRyeHealthReporter::getStartup)
                .forEach((path, checks) -> server.routes().addHttp(path, new CoalescingRoute(server, () -> {
                    SmallRyeHealth health = checks.apply(reporter);
                    byte[] json = health.getPayload().toString().getBytes(UTF_8);
                    return Response.of(health.isDown() ? 503 : 200, "application/json", json);
                })));
    }
}
