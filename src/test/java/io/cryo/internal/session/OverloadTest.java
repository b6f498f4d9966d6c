package io.cryo.internal.session;

import static io.cryo.Protocol.CRYO_2;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.BinaryReceived;
import io.cryo.Delivery;
import io.cryo.Identity;
import io.cryo.IdentityValidator;
import io.cryo.TextReceived;
import io.cryo.internal.cryo.frame.Frame;
import io.cryo.internal.http.Upgrade;
import io.cryo.internal.session.outbox.OutgoingMessage;
import io.cryo.internal.transport.Payload;
import io.cryo.support.CryoWire.Sid;
import io.cryo.support.FakeCryoClient;
import io.cryo.support.FakeLink;
import io.cryo.support.TestNode;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletionStage;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class OverloadTest {
    private static final IdentityValidator BY_NAME = (token, request) -> Optional.of(Identity.named(token));

    private static String target(String token) {
        return "/cryo?" + Sid.fresh(CRYO_2).query(token);
    }

    private static FakeCryoClient stalled(TestNode node) {
        FakeCryoClient client = FakeCryoClient.connect(node, CRYO_2);
        client.link().stall();
        return client;
    }

    @Test
    void theBudgetClosesTheWorstHolderFirst() {
        TestNode node = new TestNode("cryo.limits.memory=1MiB");
        FakeCryoClient worst = stalled(node);
        Session modest = stalled(node).session();
        CompletionStage<Delivery> lost = worst.session().sendBinary(new byte[800 << 10]);
        node.time().run();

        modest.sendBinary(new byte[300 << 10]);
        node.time().run();

        assertThat(lost).isCompletedWithValue(Delivery.CLOSED);
        assertThat(worst.closed()).isNotNull();
        assertThat(node.node().sessions()).containsExactly(modest);
        assertThat(node.meters().value("cryo.memory.used")).isEqualTo((300 << 10) + OutgoingMessage.OVERHEAD);
        assertThat(node.meters().value("cryo.sessions.closed", "cause", "over-budget"))
                .isEqualTo(1);
    }

    @Test
    void theBudgetCountsASharedPayloadOnceAndUnfinishedInputToo() {
        TestNode node = new TestNode("cryo.limits.memory=1MiB");
        List<FakeCryoClient> clients =
                IntStream.range(0, 10).mapToObj(i -> stalled(node)).toList();
        node.node().broadcastBinary(new byte[500 << 10]);
        assertThat(node.node().sessions()).hasSize(10);

        clients.get(3).link().listener().onPartial(700 << 10);

        assertThat(node.node().sessions()).hasSize(9);
        assertThat(node.node().session(clients.get(3).sid().text())).isEmpty();
    }

    @Test
    void inputThatAwaitsItsHandlerIsRefusedBeforeItsAckAndCostsNoBystanderItsSession() {
        TestNode node = new TestNode("cryo.limits.memory=1MiB");
        List<FakeCryoClient> senders = IntStream.range(0, 3)
                .mapToObj(i -> FakeCryoClient.connect(node, CRYO_2))
                .toList();
        Session bystander = stalled(node).session();
        Frame large = new Frame.Data(1, Payload.binary(new byte[500 << 10]));

        senders.forEach(sender -> sender.link().listener().onBinary(ByteBuffer.wrap(sender.bytesOf(large))));
        bystander.sendBinary(new byte[200 << 10]);

        assertThat(bystander.isOpen()).isTrue();
        assertThat(senders).extracting(sender -> sender.frames().size()).containsExactly(1, 1, 0);
        assertThat(node.host().events(BinaryReceived.class)).hasSize(2);
    }

    @Test
    void aStalledWriteEndsEverySendAndReleasesTheLink() {
        TestNode node = new TestNode("cryo.write-timeout=5s cryo.backpressure.high-water-mark=500");
        FakeCryoClient client = stalled(node);
        Session session = client.session();
        List<CompletionStage<Delivery>> sends =
                IntStream.range(0, 20).mapToObj(i -> session.sendText("x")).toList();
        node.time().advance(ofSeconds(4));
        assertThat(sends).noneMatch(send -> send.toCompletableFuture().isDone());

        node.time().advance(ofSeconds(1));

        assertThat(sends).allSatisfy(send -> assertThat(send).isCompletedWithValue(Delivery.CLOSED));
        assertThat(session.sendText("later")).isCompletedWithValue(Delivery.CLOSED);
        assertThat(node.node().context().budget().used()).isZero();
        node.time().advance(ofSeconds(3));
        assertThat(client.closed()).isEqualTo(new FakeLink.Closed(1006, ""));
    }

    @Test
    void aSlowHandlerPushesBackAndDoesNotMakeItsPeerLookDead() {
        TestNode node = new TestNode("cryo.limits.unhandled-bytes=1KiB");
        FakeCryoClient client = FakeCryoClient.connect(node, CRYO_2);
        node.host().observe(TextReceived.class, event -> {
            assertThat(client.link().isPaused()).isTrue();
            // Time passes while this callback is still running.
            node.time().advance(ofSeconds(120));
            event.session()
                    .set("open", event.session().isOpen() && client.link().isPaused());
        });

        client.sendText("x".repeat(1024));

        assertThat(client.session().get("open", Boolean.class)).contains(true);
        assertThat(client.link().isPaused()).isFalse();
    }

    @Test
    void limitsSessionsPerUserAndPerNodeButLetsAClientReturn() {
        TestNode node = new TestNode("cryo.limits.sessions=2 cryo.limits.sessions-per-user=1", BY_NAME);
        FakeCryoClient first = FakeCryoClient.connect(node, Sid.fresh(CRYO_2), "a");
        assertThat(node.status(target("a"))).isEqualTo(429);
        FakeCryoClient.connect(node, Sid.fresh(CRYO_2), "b");

        Upgrade.Refused refused = (Upgrade.Refused) node.admit(TestNode.request(target("c")));

        assertThat(refused.response().status()).isEqualTo(503);
        assertThat(refused.response().headers()).containsKey("Retry-After");
        assertThat(node.meters().value("cryo.refusals", "reason", "too-many-sessions"))
                .isEqualTo(1);
        assertThat(FakeCryoClient.connect(node, first.sid(), "a").closed()).isNull();
    }

    @Test
    void upgradesThatRaceCannotPassALimit() {
        TestNode node = new TestNode("cryo.limits.sessions=1");
        Upgrade.Accepted late = (Upgrade.Accepted) node.admit(TestNode.request(target("good")));
        FakeCryoClient.connect(node, CRYO_2);
        FakeLink link = new FakeLink();

        late.opener().apply(link);

        assertThat(link.closed()).isEqualTo(new FakeLink.Closed(4002, "The server has too many sessions"));
    }

    @Test
    void limitsHandshakesInProgress() {
        TestNode node = new TestNode("cryo.limits.handshakes=1");
        FakeCryoClient handshaking = FakeCryoClient.askingForCale(node);
        assertThat(node.status(target("good"))).isEqualTo(503);

        handshaking.secure();

        assertThat(node.status(target("good"))).isEqualTo(101);
    }

    @ParameterizedTest
    @ValueSource(strings = {"cryo.limits.messages-per-second=3", "cryo.limits.bytes-per-second=30"})
    void aMessageAboveTheRateIsNeitherAcknowledgedNorDelivered(String limit) {
        TestNode node = new TestNode(limit);
        FakeCryoClient client = FakeCryoClient.connect(node, CRYO_2);
        IntStream.range(0, 3).forEach(i -> client.sendText("0123456789"));
        node.time().advance(ofSeconds(5));
        IntStream.range(0, 4).forEach(i -> client.sendText("0123456789"));

        assertThat(client.frames()).hasSize(6);
        assertThat(node.host().events(TextReceived.class)).hasSize(6);
        assertThat(client.closed()).isEqualTo(new FakeLink.Closed(4001, "rate limit exceeded"));
    }
}
