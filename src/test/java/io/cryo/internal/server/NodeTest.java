package io.cryo.internal.server;

import static io.cryo.Protocol.CRYO_2;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cryo.Delivery;
import io.cryo.Protocol;
import io.cryo.ServerStarted;
import io.cryo.support.CapturedLog;
import io.cryo.support.CryoWire.Sid;
import io.cryo.support.FakeCryoClient;
import io.cryo.support.FakeLink.Closed;
import io.cryo.support.TestNode;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletionStage;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** A node's start and stop, on manual time. */
class NodeTest {
    @Test
    void findsListsClosesAndBroadcasts() {
        TestNode node = new TestNode("");
        FakeCryoClient reading = FakeCryoClient.connect(node, CRYO_2);
        FakeCryoClient deaf = FakeCryoClient.connect(node, Protocol.CAMP);
        CompletionStage<Map<Delivery, Integer>> tally = node.node().broadcastText("all");
        assertThat(reading.nextText()).isEqualTo("all");
        node.time().advance(ofSeconds(3));

        assertThat(tally).isCompletedWithValue(Map.of(Delivery.ACKNOWLEDGED, 1, Delivery.TIMED_OUT, 1));
        assertThat(node.node().closeSession(deaf.sid().text())).isTrue();
        assertThat(node.node().closeSession(deaf.sid().text())).isFalse();
        assertThat(node.node().sessions())
                .containsExactly(node.node().session(reading.sid().text()).orElseThrow());
        assertThat(node.host().events(ServerStarted.class)).containsExactly(new ServerStarted(node.node()));
    }

    @Test
    void drainingSpreadsTheClosesAndTellsClientsToReconnect() {
        TestNode node = new TestNode("");
        List<FakeCryoClient> clients = IntStream.range(0, 100)
                .mapToObj(i -> FakeCryoClient.connect(node, Protocol.CRYO_3))
                .toList();

        CompletionStage<Void> drained = node.node().drain(ofSeconds(10));

        assertThat(node.node().context().readiness()).containsEntry("accepting", false);
        assertThat(node.status("/cryo?" + Sid.fresh(CRYO_2).query("good"))).isEqualTo(503);
        node.time().advance(ofSeconds(5));
        assertThat(node.node().sessions()).hasSize(50);
        node.time().advance(ofSeconds(5));
        assertThat(drained).isCompleted();
        assertThat(clients).allSatisfy(client -> {
            assertThat(client.frames()).isEmpty();
            assertThat(client.closed()).isEqualTo(new Closed(4002, "server_restart"));
        });
    }

    @Test
    void doesNotStartWithoutAValidator() {
        assertThatThrownBy(() -> new TestNode("cryo.auth.tokens=")).hasMessageContaining("nothing validates tokens");
    }

    @Test
    void theDemoTokenWorksOnlyInTheDemoAndOnlyWithoutAnotherValidator() {
        String target = "/cryo?" + Sid.fresh(CRYO_2).query("demo");
        try (CapturedLog log = new CapturedLog()) {
            assertThat(new TestNode("cryo.demo=true cryo.auth.tokens=").status(target))
                    .isEqualTo(101);
            assertThat(new TestNode("cryo.demo=true").status(target)).isEqualTo(401);
            assertThat(log.text()).contains("The demo is on");
        }
        assertThat(new TestNode("").status(target)).isEqualTo(401);
    }

    @Test
    void warnsOfAnUnknownKeyWithTheNearestKnownOne() {
        try (CapturedLog log = new CapturedLog()) {
            new TestNode("cryo.ack-timeot=1s");

            assertThat(log.text()).contains("Unknown setting cryo.ack-timeot; did you mean cryo.ack-timeout?");
        }
    }
}
