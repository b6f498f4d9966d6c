package io.cryo.internal.cryo;

import static io.cryo.Protocol.CRYO_2;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.Delivery;
import io.cryo.ErrorReceived;
import io.cryo.Protocol;
import io.cryo.SessionClosed;
import io.cryo.SessionOpened;
import io.cryo.TextReceived;
import io.cryo.internal.cryo.cale.CaleCipher;
import io.cryo.internal.cryo.frame.AckNumbers;
import io.cryo.internal.cryo.frame.Frame;
import io.cryo.internal.transport.Payload;
import io.cryo.support.CryoWire.Sid;
import io.cryo.support.FakeCryoClient;
import io.cryo.support.FakeLink.Closed;
import io.cryo.support.TestNode;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletionStage;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The remedies for the faults of existing peers, under the numbers that docs/protocol.md gives them. */
class PeerFaultsTest {
    private final TestNode node = new TestNode("");

    private FakeCryoClient secured() {
        FakeCryoClient client = FakeCryoClient.askingForCale(node);
        client.secure();
        return client;
    }

    private List<String> received() {
        return node.host().events(TextReceived.class).stream()
                .map(TextReceived::text)
                .toList();
    }

    private int statusOnReturn(FakeCryoClient client, String token, String moreQuery) {
        return node.status("/cryo?" + client.sid().query(token) + moreQuery);
    }

    @Test
    void f1NoEncryptedFrameLooksLikeAPlainOne() {
        node.host().observe(TextReceived.class, event -> event.session().sendText(event.text()));
        FakeCryoClient client = secured();
        for (int i = 0; i < 2000; i++) {
            int number = client.sendText("m" + i);
            byte[] ack = client.nextRaw();
            byte[] echo = client.nextRaw();

            assertThat(Math.min(ack[20] & 0xFF, echo[20] & 0xFF)).isGreaterThan(7);
            assertThat(client.frameOf(ack)).isEqualTo(new Frame.Ack(number));
            assertThat(client.frameOf(echo)).isEqualTo(new Frame.Data(i + 1, Payload.text("m" + i)));
        }
    }

    @Test
    void f2PlaintextClosesASecuredSession() {
        FakeCryoClient client = secured();
        client.sendRaw(client.sid()
                .codec()
                .encode(new Frame.Data(1, Payload.text("x".repeat(50))))
                .joined());

        assertThat(client.closed())
                .isEqualTo(new Closed(4001, "a frame on an encrypted session could not be decrypted"));
        assertThat(received()).isEmpty();
    }

    @Test
    void f2LateFramesPassButAReplayCloses() {
        FakeCryoClient client = secured();
        List<byte[]> frames = IntStream.range(0, 100)
                .mapToObj(i -> client.bytesOf(new Frame.Data(i, Payload.text("m" + i))))
                .toList();
        frames.subList(1, 100).forEach(client::sendRaw);
        client.sendRaw(frames.get(0));
        client.sendRaw(frames.get(50));

        assertThat(received()).hasSize(100).endsWith("m0");
        assertThat(client.closed()).isEqualTo(new Closed(4001, "an encrypted frame was replayed"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"pong", "frame", "timeout"})
    void f3NothingIsSentUntilTheClientListens(String sign) {
        node.host().observe(SessionOpened.class, event -> event.session().sendText("welcome"));
        FakeCryoClient client = new FakeCryoClient(node, Sid.fresh(CRYO_2), "good", "");
        assertThat(client.link().pings()).isEqualTo(1);
        assertThat(client.hasNext()).isFalse();

        switch (sign) {
            case "pong" -> client.listening();
            case "frame" -> client.sendText("hello");
            default -> node.time().advance(ofSeconds(1));
        }

        assertThat(client.nextText()).isEqualTo("welcome");
    }

    @Test
    void f3TheHelloWaitsToo() {
        FakeCryoClient client = new FakeCryoClient(node, Sid.fresh(CRYO_2), "good", "&cale=true");

        assertThat(client.hasNext()).isFalse();
        assertThat(client.listening().next(Frame.ServerHello.class).ack()).isZero();
    }

    @Test
    void f4ASidThatCompletedCaleIsRefusedForAWhile() {
        FakeCryoClient client = secured();
        assertThat(statusOnReturn(client, "good", "&cale=true")).isEqualTo(401);
        client.link().abort();
        assertThat(statusOnReturn(client, "good", "&cale=true")).isEqualTo(401);

        node.time().advance(EndedSids.MEMORY.plusSeconds(1));

        assertThat(statusOnReturn(client, "good", "&cale=true")).isEqualTo(101);
    }

    @ParameterizedTest
    @ValueSource(ints = {4000, 4010, 4011, 1002})
    void f4ASidThatWouldLoopIsRefused(int code) {
        for (FakeCryoClient client :
                List.of(FakeCryoClient.connect(node, CRYO_2), FakeCryoClient.askingForCale(node))) {
            client.link().close(code, "");
            assertThat(statusOnReturn(client, "good", "")).isEqualTo(401);
        }
    }

    @Test
    void f4AClientThatWasClosedOnPurposeIsRefusedButALostOneReturns() {
        FakeCryoClient closedOnPurpose = FakeCryoClient.connect(node, CRYO_2);
        FakeCryoClient lost = FakeCryoClient.connect(node, CRYO_2);
        closedOnPurpose.session().close();
        lost.link().abort();

        assertThat(statusOnReturn(closedOnPurpose, "good", "")).isEqualTo(401);
        assertThat(statusOnReturn(lost, "good", "")).isEqualTo(101);
    }

    @Test
    void f4TheMemoryOfSidsIsBounded() {
        EndedSids sids = new EndedSids(node.time());
        IntStream.rangeClosed(0, EndedSids.CAPACITY).forEach(i -> sids.add("" + i));

        assertThat(sids.contains("0")).isFalse();
        assertThat(sids.contains("1")).isTrue();
    }

    @Test
    void f5TheSameTokenReplacesADeadConnectionAndAnotherDoesNot() {
        FakeCryoClient first = FakeCryoClient.connect(node, CRYO_2);
        assertThat(statusOnReturn(first, "other", "")).isEqualTo(401);
        assertThat(first.closed()).isNull();

        FakeCryoClient second = FakeCryoClient.connect(node, first.sid(), "good");
        second.session().sendText("to the new one");

        assertThat(first.closed()).isEqualTo(new Closed(4000, "replaced by a newer connection"));
        assertThat(second.nextText()).isEqualTo("to the new one");
        assertThat(node.node().sessions()).hasSize(1);
    }

    @Test
    void f6NothingIsSentOrDeliveredInsideTheHandshake() {
        node.host().observe(SessionOpened.class, event -> event.session().sendText("welcome"));
        FakeCryoClient client = FakeCryoClient.askingForCale(node);
        int early = client.sendText("early");
        CaleCipher cipher = client.secureExceptLastStep();
        assertThat(client.hasNext()).isFalse();
        assertThat(received()).isEmpty();

        client.finishSecuring(cipher);

        assertThat(client.frames()).containsExactly(new Frame.Ack(early), new Frame.Data(1, Payload.text("welcome")));
        assertThat(received()).containsExactly("early");
        assertThat(client.session().isEncrypted()).isTrue();
    }

    @Test
    void f6EarlyMessagesAreBoundedAndForbiddenWhereCaleIsRequired() {
        FakeCryoClient flooding = FakeCryoClient.askingForCale(node);
        IntStream.range(0, 65).forEach(i -> flooding.sendText("x"));
        FakeCryoClient strict = new FakeCryoClient(new TestNode("cryo.cale=required"), Sid.fresh(CRYO_2), "good", "");
        strict.sendText("x");

        assertThat(flooding.closed())
                .isEqualTo(new Closed(4011, "too much was sent before the CALE handshake was done"));
        assertThat(strict.closed().code()).isEqualTo(4011);
    }

    @Test
    void f6AStalledHandshakeIsClosed() {
        FakeCryoClient client = FakeCryoClient.askingForCale(node);
        client.secureExceptLastStep();
        node.time().advance(ofSeconds(9));
        assertThat(client.closed()).isNull();

        node.time().advance(ofSeconds(2));

        assertThat(client.closed()).isEqualTo(new Closed(4011, "the CALE handshake did not finish in time"));
        assertThat(node.host().events(SessionOpened.class)).isEmpty();
    }

    @Test
    void f7CountersRiseEvenWhenControlFramesOvertake() {
        FakeCryoClient client = secured();
        client.link().stall();
        client.session().sendText("first");
        node.time().run();
        client.session().sendText("second");
        client.send(new Frame.Ping(9));
        client.link().unstall();

        List<Integer> counters = new ArrayList<>();
        List<Class<?>> types = new ArrayList<>();
        while (client.hasNext()) {
            byte[] wire = client.nextRaw();
            counters.add(ByteBuffer.wrap(wire).getInt(8));
            types.add(client.frameOf(wire).getClass());
        }
        assertThat(types).containsExactly(Frame.Data.class, Frame.Pong.class, Frame.Data.class);
        assertThat(counters).isSorted().doesNotHaveDuplicates();
    }

    @ParameterizedTest
    @ValueSource(strings = {"héllo wörld € 😀", "\uFFFD", "\0", "", "null"})
    void f8AndF9TextsPassUnchangedBothWays(String text) {
        FakeCryoClient client = FakeCryoClient.connect(node, CRYO_2);
        client.sendText(text);
        client.session().sendText(text);

        assertThat(received()).containsExactly(text);
        assertThat(client.nextText()).isEqualTo(text);
    }

    @ParameterizedTest
    @EnumSource(names = {"CRYO_2", "CRYO_3", "CAMP"})
    void f10OnlyAPingGetsAPong(Protocol protocol) {
        FakeCryoClient client = FakeCryoClient.connect(node, protocol);
        client.send(new Frame.Pong(5));
        assertThat(client.hasNext()).isFalse();

        client.send(new Frame.Ping(6));

        assertThat(client.frames()).containsExactly(new Frame.Pong(protocol == Protocol.CAMP ? 0 : 6));
    }

    @Test
    void f11BadInputClosesThatConnectionAlone() {
        FakeCryoClient healthy = FakeCryoClient.connect(node, CRYO_2);
        List<FakeCryoClient> bad = IntStream.range(0, 4)
                .mapToObj(i -> FakeCryoClient.connect(node, CRYO_2))
                .toList();
        bad.get(0).sendRaw(new byte[20]);
        bad.get(1).link().listener().onText("hello");
        bad.get(2).send(new Frame.Data(1, Payload.utf8(new byte[] {(byte) 0xC3})));
        bad.get(3).send(new Frame.ClientHello(0, new byte[65]));
        FakeCryoClient badKey = FakeCryoClient.askingForCale(node);
        byte[] offTheCurve = new byte[65];
        offTheCurve[0] = 4;
        badKey.send(new Frame.ClientHello(0, offTheCurve));
        FakeCryoClient outOfTurn = FakeCryoClient.askingForCale(node);
        outOfTurn.send(new Frame.HandshakeDone(0));
        healthy.sendText("fine");

        assertThat(bad.stream().map(FakeCryoClient::closed))
                .containsExactly(
                        new Closed(4001, "a frame is shorter than its 21-byte header"),
                        new Closed(4001, "Cryo frames are binary WebSocket messages, not text"),
                        new Closed(4001, "a text frame is not valid UTF-8"),
                        new Closed(4010, "this session is not encrypted; ask with cale=true"));
        assertThat(badKey.closed()).isEqualTo(new Closed(4011, "the CALE public key is not a point on P-256"));
        assertThat(outOfTurn.closed()).isEqualTo(new Closed(4011, "a frame came out of turn in the CALE handshake"));
        assertThat(received()).containsExactly("fine");
    }

    @Test
    void f12AFullQueueDropsNoAckAndALargeMessageGoesOutOnAnIdleSession() {
        TestNode tight = new TestNode("cryo.backpressure.high-water-mark=1 cryo.backpressure.max-queued-bytes=0");
        FakeCryoClient client = FakeCryoClient.connect(tight, CRYO_2);
        client.link().stall();
        client.session().sendText("large".repeat(1000));
        CompletionStage<Delivery> dropped = client.session().sendText("dropped");
        int number = client.sendText("in");
        client.link().unstall();

        assertThat(dropped).isCompletedWithValue(Delivery.DROPPED);
        assertThat(client.frames())
                .containsExactlyInAnyOrder(
                        new Frame.Ack(number), new Frame.Data(0, Payload.text("large".repeat(1000))));
    }

    @Test
    void f13AMissedHeartbeatClosesOnlyTheSilentSession() {
        FakeCryoClient silent = FakeCryoClient.connect(node, CRYO_2);
        FakeCryoClient alive = FakeCryoClient.connect(node, CRYO_2);
        node.time().advance(ofSeconds(15));
        alive.send(new Frame.Pong(alive.next(Frame.Ping.class).ack()));
        node.time().advance(ofSeconds(14));
        assertThat(silent.closed()).isNull();

        node.time().advance(ofSeconds(1));

        assertThat(silent.closed()).isEqualTo(new Closed(4001, "no answer to the heartbeat"));
        assertThat(node.node().sessions()).containsExactly(alive.session());
    }

    @Test
    void f15ErrorsAreEventsOneWayAndUnacknowledgedTheOther() {
        FakeCryoClient later = FakeCryoClient.connect(node, Protocol.CRYO_3);
        FakeCryoClient cryo2 = FakeCryoClient.connect(node, CRYO_2);
        later.send(new Frame.ErrorText(4, "three"));
        cryo2.send(new Frame.ErrorText(4, "two"));
        CompletionStage<Delivery> sent = later.session().sendError("no");

        assertThat(later.frames()).containsExactly(new Frame.Ack(4), new Frame.ErrorText(AckNumbers.NONE, "no"));
        assertThat(cryo2.frames()).isEmpty();
        assertThat(sent).isCompletedWithValue(Delivery.WRITTEN);
        assertThat(node.host().events(ErrorReceived.class))
                .extracting(ErrorReceived::message)
                .containsExactly("three", "two");
    }

    @Test
    void f17AGoodbyeFitsACloseFrameAndIsNotWaitedFor() {
        FakeCryoClient client = FakeCryoClient.connect(node, Protocol.CAMP);
        client.session().close(4000, "é".repeat(100));

        assertThat(client.next(Frame.Bye.class).reason()).isEqualTo("é".repeat(61));
        assertThat(client.closed()).isEqualTo(new Closed(4000, "é".repeat(61)));
        assertThat(node.host().events(SessionClosed.class))
                .extracting(SessionClosed::code)
                .containsExactly(4000);
    }
}
