package io.cryo.internal.console;

import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.Protocol;
import io.cryo.internal.feature.ServerContext;
import io.cryo.support.FakeCryoClient;
import io.cryo.support.TestNode;
import jakarta.json.JsonObject;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

/** Paging through the console's lists. */
class PagingTest {
    @Test
    void tenThousandSessionsComeInBoundedPagesEachExactlyOnce() {
        TestNode node = new TestNode("");
        for (int i = 0; i < 10_000; i++) {
            FakeCryoClient.connect(node, Protocol.CRYO_2);
        }
        ServerContext server = node.node().context();
        ClusterQueries cluster = new ClusterQueries(server);
        NodeReport.answerThrough(cluster, server);
        ConsoleLists queries = new ConsoleLists(server, cluster);

        List<String> ids = new ArrayList<>();
        String after = "";
        do {
            JsonObject page = queries.sessions(TestNode.request("/?limit=99999&after=" + after))
                    .join()
                    .build();
            assertThat(page.getJsonArray("sessions")).hasSize(200);
            ids.addAll(ConsoleClient.column(page, "sessions", "id"));
            after = page.getString("next", "");
        } while (!after.isEmpty());
        assertThat(ids).hasSize(10_000);
        assertThat(Set.copyOf(ids)).hasSize(10_000);
    }
}
