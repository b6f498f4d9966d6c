package io.cryo.runtimes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.cryo.support.RawCryoClient;
import java.net.http.HttpResponse;
import java.time.Duration;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Before any second application joins the shared one: without names of their own, two would mix their metrics. */
@OnEveryRuntime
@Order(Integer.MIN_VALUE + 1)
@Tag(OnEveryRuntime.ONE_TRANSPORT)
class MonitoringIT {
    @Test
    void metricsCountSessionsMessagesAndRefusals(Deployed app) {
        double received = metric(app, "cryo_messages_received_total");
        double refused = metric(app, "cryo_refusals_total");
        try (RawCryoClient client = Clients.connect(app)) {
            Clients.ask(client, "counted");
            RawCryoClient.status(Clients.url(app, "/cryo", "wrong"));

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

    /** The sum over all tags. */
    private static double metric(Deployed app, String name) {
        return Deployed.get(app.serverUrl("/metrics"))
                .body()
                .lines()
                .filter(line -> line.startsWith(name + "{"))
                .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' '))))
                .sum();
    }
}
