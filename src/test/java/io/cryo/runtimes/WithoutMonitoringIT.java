package io.cryo.runtimes;

import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.support.RawCryoClient;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/**
 * Tests a server without MicroProfile Metrics and Health, which only Liberty can be. It runs last, since it removes
 * those features from the server.
 */
@OnEveryRuntime
@Order(Integer.MAX_VALUE)
@Tag(OnEveryRuntime.ONE_TRANSPORT)
@EnabledIfSystemProperty(named = "runtime", matches = "liberty")
class WithoutMonitoringIT {
    @Test
    void libraryWorksWhereMetricsAndHealthAreAbsent(Server server) {
        ((Liberty) server).removeOptionalFeatures();
        try (Deployed app =
                        server.deploy(Application.named("bare").with(Echo.class).setting("cryo.auth.tokens", "token"));
                RawCryoClient client = CryoClients.connect(app, "token")) {
            assertThat(Deployed.get(app.serverUrl("/metrics")).statusCode()).isEqualTo(404);
            assertThat(CryoClients.ask(client, "hello")).isEqualTo("hello");
            assertThat(app.jvm().log()).doesNotContain("Jakarta Concurrency is absent");
        }
    }
}
