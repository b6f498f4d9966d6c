package io.cryo.internal.session;

import static io.cryo.Protocol.CRYO_2;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cryo.BinaryReceived;
import io.cryo.Delivery;
import io.cryo.Protocol;
import io.cryo.SessionClosed;
import io.cryo.SessionOpened;
import io.cryo.SessionStats;
import io.cryo.StatsReported;
import io.cryo.TextReceived;
import io.cryo.internal.cryo.frame.Frame;
import io.cryo.internal.transport.Payload;
import io.cryo.support.CapturedLog;
import io.cryo.support.FakeCryoClient;
import io.cryo.support.FakeLink.Closed;
import io.cryo.support.TestNode;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletionStage;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class SessionTest {
    private final TestNode node = new TestNode("cryo.max-message-size=100");
    private final FakeCryoClient client = FakeCryoClient.connect(node, CRYO_2);
    private final Session session = client.session();

    @Test
    void anAcknowledgementAndItsReplyShareOneWrite() {
        node.host().observe(TextReceived.class, event -> event.session().sendText("reply"));
        int writesBefore = client.link().writes();

        int number = client.sendText("request");

        assertThat(client.frames()).containsExactly(new Frame.Ack(number), new Frame.Data(0, Payload.text("reply")));
        assertThat(client.link().writes()).isEqualTo(writesBefore + 1);
    }

    @Test
    void anAcknowledgementThatNobodyWaitsForNeedsNoWorker() {
        CompletionStage<Delivery> unwatched = session.sendText("a");
        CompletionStage<Delivery> watched = session.sendText("b").thenApply(delivery -> delivery);
        node.time().run();

        // The test runs no worker task between these frames and the assertions.
        client.link().listener().onBinary(ByteBuffer.wrap(client.bytesOf(new Frame.Ack(0))));
        client.link().listener().onBinary(ByteBuffer.wrap(client.bytesOf(new Frame.Ack(1))));

        assertThat(unwatched).isCompletedWithValue(Delivery.ACKNOWLEDGED);
        assertThat(watched).isNotDone();
    }

    @ParameterizedTest
    @ValueSource(strings = {"session:x", "stream_aborted:0", "topic_gap:a", "cryo.later"})
    void anErrorCannotPassForANotice(String text) {
        assertThatIllegalArgumentException().isThrownBy(() -> session.sendError(text));
    }

    @Test
    void tracksAcknowledgementsInAnyOrderAndReportsStatistics() {
        assertThat(session.stats().roundTrip()).isEmpty();
        CompletionStage<Delivery> first = session.sendText("a");
        CompletionStage<Delivery> ignored = session.sendText("b");
        session.sendText("c");
        node.time().advance(ofMillis(100));
        client.send(new Frame.Ack(2));
        client.send(new Frame.Ack(77));
        node.time().advance(ofMillis(100));
        client.send(new Frame.Ack(0));
        node.time().advance(ofMillis(2200));
        assertThat(first).isCompletedWithValue(Delivery.ACKNOWLEDGED);
        assertThat(ignored).isNotDone();

        node.time().advance(ofMillis(100));
        assertThat(ignored).isCompletedWithValue(Delivery.TIMED_OUT);
        node.time().advance(ofSeconds(13));

        int pingBytes = 25;
        assertThat(node.host().events(StatsReported.class))
                .extracting(StatsReported::stats)
                .containsExactly(new SessionStats(Optional.of(ofMillis(120)), 3 * 21, 3 * 22 + pingBytes, 1, 0, 0, 0));
        assertThat(node.meters().value("cryo.ack.timeouts")).isEqualTo(1);
        assertThat(node.meters().value("cryo.messages.sent")).isEqualTo(3);
        assertThat(node.meters().value("cryo.round.trip")).isEqualTo(1);
    }

    @ParameterizedTest
    @EnumSource(names = {"CRYO_2", "CRYO_3", "CAMP"})
    void aPongAnswersItsPing(Protocol protocol) {
        FakeCryoClient pinged = FakeCryoClient.connect(node, protocol);
        CompletionStage<Delivery> first = pinged.session().ping();
        CompletionStage<Delivery> second = pinged.session().ping();

        pinged.send(new Frame.Pong(pinged.next(Frame.Ping.class).ack()));

        assertThat(first).isCompletedWithValue(Delivery.ACKNOWLEDGED);
        assertThat(second).isNotDone();
    }

    @Test
    void aCloseLetsEarlierSendsFinishAndRefusesLaterOnes() {
        CompletionStage<Delivery> earlier = session.sendText("last words");
        session.close(4100, "done");

        assertThat(session.sendText("too late")).isCompletedWithValue(Delivery.CLOSED);
        assertThat(client.nextText()).isEqualTo("last words");
        assertThat(earlier).isCompletedWithValue(Delivery.ACKNOWLEDGED);
        assertThat(client.closed()).isEqualTo(new Closed(4100, "done"));
        assertThat(node.host().events(SessionClosed.class)).containsExactly(new SessionClosed(session, 4100, "done"));
    }

    @Test
    void whatWasAcknowledgedIsDeliveredBeforeTheLastCallback() {
        client.link().listener().onBinary(ByteBuffer.wrap(client.bytesOf(new Frame.Data(1, Payload.text("last")))));
        client.link().abort();
        node.time().run();

        assertThat(node.host().events(Object.class))
                .endsWith(
                        new SessionOpened(session),
                        new TextReceived(session, "last"),
                        new SessionClosed(session, 1006, "connection lost"));
    }

    @Test
    void endHooksRunLatestFirstAndThoseForAfterwardsLast() {
        List<String> order = new ArrayList<>();
        session.onEnd(() -> order.add("earlier"));
        session.afterEnd(() -> order.add("afterwards"));
        session.onEnd(() -> order.add("later"));
        client.link().abort();
        node.time().run();
        session.onEnd(() -> order.add("too late"));

        assertThat(order).containsExactly("later", "earlier", "afterwards", "too late");
    }

    @Test
    void theSizeLimitPassesAndOneByteMoreDoesNot() {
        client.sendBinary(new byte[100]);
        assertThatThrownBy(() -> session.sendBinary(new byte[101])).hasMessageContaining("cryo.max-message-size");
        client.sendBinary(new byte[101]);

        assertThat(node.host().events(BinaryReceived.class)).hasSize(1);
        assertThat(client.closed()).isEqualTo(new Closed(1009, "message larger than 100 bytes"));
    }

    @Test
    void aFailingObserverIsLoggedAndTheSessionLivesOn() {
        node.host().observe(TextReceived.class, event -> Integer.parseInt(event.text()));
        try (CapturedLog log = new CapturedLog()) {
            client.sendText("x\nSEVERE: forged");

            assertThat(log.text())
                    .contains("An observer of TextReceived failed", "NumberFormatException")
                    .doesNotContain("\nSEVERE");
        }
        assertThat(session.isOpen()).isTrue();
    }

    @Test
    void sendsACopyAndStoresValues() {
        byte[] data = {1};
        session.sendBinary(data);
        data[0] = 2;
        session.set("kept", 7);
        session.set("removed", 8);
        session.set("removed", null);

        assertThat(client.nextMessage().bytes()).containsExactly(1);
        assertThat(session.get("kept", Integer.class)).contains(7);
        assertThat(session.get("removed", Integer.class)).isEmpty();
        assertThatThrownBy(() -> session.close(1006, "")).isInstanceOf(IllegalArgumentException.class);
    }
}
