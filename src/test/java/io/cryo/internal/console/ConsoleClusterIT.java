package io.cryo.internal.console;

import static io.cryo.internal.console.ConsoleClient.KEY;
import static io.cryo.internal.console.ConsoleClient.TIMEOUT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.cryo.EmbeddedServer;
import io.cryo.support.NodeProcess;
import io.cryo.support.TestRedis;
import jakarta.json.JsonObject;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The console on several nodes that share a Redis. */
@Tag("wide")
class ConsoleClusterIT {
    @Test
    void anyNodeAnswersForAllAndOutlivesADeadNodeAndTheBroker() {
        try (TestRedis redis = new TestRedis()) {
            String[] settings = {"cryo.broker=" + redis.url(), "cryo.console.key=" + KEY, "cryo.console.actions=true"};
            try (NodeProcess doomed = new NodeProcess(
                            "cryo.broker=" + redis.url(), "cryo.console.key=" + KEY, "cryo.auth.tokens=unused");
                    EmbeddedServer one = ConsoleClient.server(settings);
                    EmbeddedServer two = ConsoleClient.server(settings);
                    ConsoleClient first = new ConsoleClient(one.port());
                    ConsoleClient second = new ConsoleClient(two.port())) {
                String doomedName = new ConsoleClient(doomed.awaitListening().port())
                        .get("nodes")
                        .getString("self");
                await().atMost(TIMEOUT)
                        .until(() -> first.get("nodes").getJsonArray("nodes").size() == 3);
                assertThat(first.post("actions/drain", "{'node':'" + doomedName + "'}")
                                .statusCode())
                        .isEqualTo(403);

                doomed.kill();
                assertThat(first.get("sessions").get("missing").toString()).contains(doomedName);
                await().atMost(TIMEOUT)
                        .until(() -> first.get("nodes").getJsonArray("nodes").size() == 2);

                List<String> ids = IntStream.range(0, 7)
                        .mapToObj(i -> (i % 2 == 0 ? first : second)
                                .connect("user" + i, "news")
                                .sessionId())
                        .toList();
                assertThat(pageThroughSessions(first)).containsExactlyInAnyOrderElementsOf(ids);
                assertThat(first.column("topics", "topics", "subscribers")).containsExactly("7");
                tracesAndActsAcrossNodes(first, second);

                redis.kill();
                JsonObject alone = first.get("sessions");
                assertThat(alone.getInt("total")).isEqualTo(4);
                assertThat(alone.getString("problem")).contains("only this node");
                assertThat(first.column("topics", "topics", "name")).containsExactly("news");
            }
        }
    }

    private static List<String> pageThroughSessions(ConsoleClient operator) {
        List<String> ids = new ArrayList<>();
        String after = "";
        do {
            JsonObject page = operator.get("sessions?limit=2&after=" + after);
            assertThat(page.getInt("total")).isEqualTo(7);
            ids.addAll(ConsoleClient.column(page, "sessions", "id"));
            after = page.getString("next", "");
        } while (!after.isEmpty());
        return ids;
    }

    private static void tracesAndActsAcrossNodes(ConsoleClient first, ConsoleClient second) {
        String trace = "traces/"
                + ConsoleClient.jsonOf(first.post("traces", "{'topic':'news'}")).getString("id");
        ConsoleClient.jsonOf(first.post("actions/publish", "{'topic':'news','text':'hello'}"));
        await().atMost(TIMEOUT)
                .untilAsserted(() -> assertThat(second.column(trace, "deliveries", "outcome"))
                        .hasSize(7)
                        .containsOnly("acknowledged"));

        ConsoleClient.jsonOf(
                first.post("actions/drain", "{'node':'" + second.get("nodes").getString("self") + "','seconds':0}"));
        await().atMost(TIMEOUT)
                .untilAsserted(() -> assertThat(first.column("events", "events", "reason"))
                        .hasSize(3)
                        .containsOnly("4002 server_restart"));
    }
}
