package io.cryo.internal.standalone;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.internal.core.Core;
import io.cryo.internal.http.HttpRoute;
import io.cryo.internal.http.Response;
import io.cryo.internal.runtime.LimitedExecutor;
import io.cryo.internal.runtime.Log;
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
import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.function.Supplier;
import org.eclipse.microprofile.metrics.MetricRegistry;

/** What a container serves by itself: {@code /metrics} and {@code /health}, with the application's own among them. */
public class Monitoring implements Extension {
    private static final Log LOG = Log.of(Monitoring.class);
    private static final int THREADS_PER_PATH = 2;

    private volatile boolean healthDiscovered;

    void noteHealth(@Observes ProcessAnnotatedType<SmallRyeHealthReporter> discovered) {
        healthDiscovered = true;
    }

    /** Discovery finds these only in their own jar. */
    void addHealth(@Observes AfterTypeDiscovery discovery) {
        if (!healthDiscovered) {
            List.of(SmallRyeHealthReporter.class, AsyncHealthCheckFactory.class)
                    .forEach(type -> discovery.addAnnotatedType(type, type.getName()));
        }
    }

    static void serveMetrics(Core core) {
        core.routes().addHttp("/metrics", answering(core, () -> {
            // The JVM's figures appear once their registry has been asked for.
            SharedMetricRegistries.getOrCreate(MetricRegistry.BASE_SCOPE);
            byte[] text = new PrometheusMetricsExporter().exportAllScopes().getBytes(UTF_8);
            return Response.of(200, "text/plain; version=0.0.4; charset=utf-8", text);
        }));
    }

    static void serveHealth(Core core, Instance<Object> beans) {
        SmallRyeHealthReporter reporter =
                beans.select(SmallRyeHealthReporter.class).get();
        Map.<String, Function<SmallRyeHealthReporter, SmallRyeHealth>>of(
                        "/health", SmallRyeHealthReporter::getHealth,
                        "/health/live", SmallRyeHealthReporter::getLiveness,
                        "/health/ready", SmallRyeHealthReporter::getReadiness,
                        "/health/started", SmallRyeHealthReporter::getStartup)
                .forEach((path, checks) -> core.routes().addHttp(path, answering(core, () -> {
                    SmallRyeHealth health = checks.apply(reporter);
                    byte[] json = health.getPayload().toString().getBytes(UTF_8);
                    return Response.of(health.isDown() ? 503 : 200, "application/json", json);
                })));
    }

    /** On threads of its own, so that neither busy callbacks nor a hanging check keep a probe from its answer. */
    private static HttpRoute answering(Core core, Supplier<Response> answer) {
        Executor threads = new LimitedExecutor(core.workers(), THREADS_PER_PATH);
        return exchange -> {
            if (!List.of("GET", "HEAD").contains(exchange.request().method())) {
                exchange.respond(Response.text(405, "Use GET").withHeader("Allow", "GET, HEAD"));
                return;
            }
            threads.execute(() -> {
                Runnable respond = () -> exchange.respond(answer.get().withHeader("Cache-Control", "no-store"));
                if (!LOG.guard(
                        "Serving " + exchange.request(), () -> core.host().inRequestScope(respond))) {
                    exchange.respond(Response.text(500, "Internal error"));
                }
            });
        };
    }
}
