package io.cryo.runtimes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import io.cryo.internal.json.Json;
import io.cryo.support.RawCryoClient;
import jakarta.json.JsonObject;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/** Tests metrics and readiness on the servers that have MicroProfile Metrics and Health. */
@OnEveryRuntime
@EnabledIfSystemProperty(named = "runtime", matches = "liberty|payara.*|standalone")
@Tag(OnEveryRuntime.ONE_TRANSPORT)
class MonitoringIT {
    @Test
    void metricsCountSessionsMessagesAndRefusals(Deployed app) {
        double received = metric(app, "cryo_messages_received_total");
        double refused = metric(app, "cryo_refusals_total");
        try (RawCryoClient client = CryoClients.connect(app)) {
            CryoClients.ask(client, "counted");
            RawCryoClient.status(CryoClients.url(app, "/cryo", "wrong"));

            await().atMost(Duration.ofSeconds(30)).untilAsserted(() -> {
                assertThat(metric(app, "cryo_sessions_active")).isPositive();
                assertThat(metric(app, "cryo_messages_received_total")).isEqualTo(received + 1);
                assertThat(metric(app, "cryo_refusals_total")).isEqualTo(refused + 1);
            });
        }
    }

    @Test
    void readinessHasTheServersCheck(Deployed app) {
        HttpResponse<String> ready = Deployed.get(app.serverUrl("/health/ready"));
        assertThat(ready.body()).containsIgnoringWhitespaces("\"name\":\"cryo\",\"status\":\"UP\"");
        assertThat(ready.statusCode()).isEqualTo(200);
    }

    @Test
    void twoApplicationsHaveTheirOwnMetricsAndHealth(Server server, Deployed app) {
        assumeFalse(Platform.is(Platform.STANDALONE));
        Application other = Application.named("other")
                .with(Drainer.class, AnyRoomEndpoint.class)
                .setting("cryo.auth.tokens", "token");
        try (Deployed second = server.deploy(other);
                RawCryoClient client = CryoClients.connect(second, "token")) {
            // One of its own endpoints matches Cryo's path too.
            assertThat(second.log())
                    .contains("AnyRoomEndpoint also matches /cryo")
                    .doesNotContain("so they mix");
            client.sendText("drain");
            client.awaitClose();

            assertThat(metric(second, "cryo_messages_received_total")).isOne();
            List<String> checks = Json.parse(
                            Deployed.get(app.serverUrl("/health/ready")).body())
                    .orElseThrow()
                    .asJsonObject()
                    .getJsonArray("checks")
                    .getValuesAs(JsonObject.class)
                    .stream()
                    .filter(check -> check.getString("name").equals("cryo"))
                    .map(check ->
                            check.getJsonObject("data").getString("application") + " " + check.getString("status"))
                    .toList();
            assertThat(checks).containsExactlyInAnyOrder("app UP", "other DOWN");
        }
    }

    /** The application's sum over all other tags. */
    private static double metric(Deployed app, String name) {
        return Deployed.get(app.serverUrl("/metrics"))
                .body()
                .lines()
                .filter(line -> line.startsWith(name + "{"))
                .filter(line -> app.contextRoot().isEmpty()
                        || line.contains(
                                "cryo_application=\"" + app.contextRoot().substring(1) + "\""))
                // Payara repeats each series for every application that has a metric of that name.
                .distinct()
                .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' '))))
                .sum();
    }
}
