package io.cryo.internal.cryo;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.CryoSession;
import io.cryo.Delivery;
import io.cryo.Protocol;
import io.cryo.SessionClosed;
import io.cryo.SessionOpened;
import io.cryo.TextReceived;
import io.cryo.TokenValidator;
import io.cryo.internal.cryo.frame.Frame;
import io.cryo.internal.transport.Payload;
import io.cryo.support.CryoWire.Sid;
import io.cryo.support.FakeCryoClient;
import io.cryo.support.TestNode;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ResumeTest {
    private final AtomicBoolean tokenIsGood = new AtomicBoolean(true);
    private final TestNode node = new TestNode(
            "cryo.resume.window=1m cryo.backpressure.high-water-mark=10KiB cryo.backpressure.max-queue-count=10",
            (TokenValidator) token -> token.equals("fickle") && tokenIsGood.get());
    private final Sid sid = Sid.fresh(Protocol.CRYO_2);

    private FakeCryoClient ours(String clientId) {
        return new FakeCryoClient(node, sid, "good", "&x-cryo-client=" + clientId).listening();
    }

    private static Frame text(int number, String text) {
        return new Frame.Data(number, Payload.text(text));
    }

    @ParameterizedTest
    @EnumSource(names = {"CRYO_2", "CRYO_3", "CAMP"})
    void resendsWhatWasNotAcknowledgedAheadOfWhatIsNew(Protocol protocol) {
        FakeCryoClient first = FakeCryoClient.connect(node, protocol);
        CryoSession session = first.session();
        session.sendText("acknowledged");
        first.nextText();
        CompletionStage<Delivery> swallowed = session.sendText("swallowed");
        int number = first.next(Frame.Data.class).ack();
        first.link().stall();
        session.sendText("in flight");
        node.time().advance(ofSeconds(10));
        first.link().abort();
        session.sendText("meanwhile");

        FakeCryoClient second = FakeCryoClient.connect(node, first.sid(), "good");

        assertThat(second.frames())
                .containsExactly(
                        text(number, "swallowed"), text(number + 1, "in flight"), text(number + 2, "meanwhile"));
        second.send(new Frame.Ack(number));
        assertThat(swallowed).isCompletedWithValue(Delivery.ACKNOWLEDGED);
        assertThat(second.session()).isSameAs(session);
        assertThat(node.host().events(SessionOpened.class)).hasSize(1);
        assertThat(node.host().events(SessionClosed.class)).isEmpty();
    }

    @Test
    void outlastsALinkThatDiesSilently() {
        FakeCryoClient first = FakeCryoClient.connect(node, sid, "good");
        first.session().sendText("swallowed");
        node.time().advance(ofSeconds(80));
        assertThat(first.closed().code()).isEqualTo(4001);

        assertThat(FakeCryoClient.connect(node, sid, "good").texts()).containsExactly("swallowed");
    }

    @Test
    void takesOverFromALinkThatStillLooksAlive() {
        FakeCryoClient first = FakeCryoClient.connect(node, sid, "good");
        first.session().sendText("swallowed");
        node.time().run();

        FakeCryoClient second = FakeCryoClient.connect(node, sid, "good");
        first.sendText("from the old link");

        assertThat(second.texts()).containsExactly("swallowed");
        assertThat(node.host().events(TextReceived.class)).isEmpty();
    }

    @Test
    void endsWithTheWindowAndReportsWhatWasLost() {
        FakeCryoClient client = FakeCryoClient.connect(node, sid, "good");
        CryoSession session = client.session();
        client.link().abort();
        CompletionStage<Delivery> waiting = session.sendText("x");
        node.time().advance(ofSeconds(59));
        assertThat(session.isOpen()).isTrue();

        node.time().advance(ofSeconds(2));

        assertThat(waiting).isCompletedWithValue(Delivery.CLOSED);
        assertThat(node.host().events(SessionClosed.class))
                .extracting(SessionClosed::code)
                .containsExactly(1006);
        assertThat(node.node().context().budget().used()).isZero();
    }

    @Test
    void holdsNoMoreThanTheBufferAndTheQueue() {
        FakeCryoClient client = FakeCryoClient.connect(node, sid, "good");
        IntStream.range(0, 1000).forEach(i -> {
            client.session().sendBinary(new byte[896]);
            node.time().run();
        });

        assertThat(client.frames()).hasSize(10);
        assertThat(client.session().stats().dropped()).isEqualTo(980);
    }

    @Test
    void anErrorFrameIsResentUntilALaterFrameIsAcknowledged() {
        FakeCryoClient first = FakeCryoClient.connect(node, sid, "good");
        CompletionStage<Delivery> error = first.session().sendError("gap");
        first.session().sendText("after");
        node.time().run();

        FakeCryoClient second = FakeCryoClient.connect(node, sid, "good");

        assertThat(second.next(Frame.ErrorText.class).text()).isEqualTo("gap");
        assertThat(second.nextText()).isEqualTo("after");
        assertThat(error).isCompletedWithValue(Delivery.WRITTEN);
        assertThat(FakeCryoClient.connect(node, sid, "good").frames()).isEmpty();
    }

    @Test
    void aSessionThatGaveUpOnAMessageIsNotResumedAroundTheHole() {
        FakeCryoClient first = FakeCryoClient.connect(node, sid, "good");
        CryoSession session = first.session();
        CompletionStage<Delivery> ignored = session.sendText("never acknowledged");
        for (int i = 0; i < 13; i++) {
            first.send(new Frame.Ping(i));
            node.time().advance(ofSeconds(10));
        }
        assertThat(ignored).isCompletedWithValue(Delivery.TIMED_OUT);

        assertThat(FakeCryoClient.connect(node, sid, "good").session()).isNotSameAs(session);
    }

    @Test
    void validatesTheTokenAgain() {
        FakeCryoClient.connect(node, sid, "fickle").link().abort();
        assertThat(node.status("/cryo?" + sid.query("good"))).isEqualTo(401);
        assertThat(node.status("/cryo?" + sid.query("fickle"))).isEqualTo(101);

        tokenIsGood.set(false);

        assertThat(node.status("/cryo?" + sid.query("fickle"))).isEqualTo(401);
    }

    @Test
    void neitherADeliberateCloseNorAnEncryptedSessionWaits() {
        FakeCryoClient.connect(node, sid, "good").link().close(4000, "bye");
        FakeCryoClient secured = FakeCryoClient.askingForCale(node);
        secured.secure();
        secured.link().abort();

        assertThat(node.node().sessions()).isEmpty();
    }

    @Test
    void ourClientsLearnThatTheyResumedAndTheirRepeatsAreDropped() {
        FakeCryoClient first = ours("a");
        String notice = first.next(Frame.ErrorText.class).text();
        first.send(text(1, "one"));
        first.link().abort();

        FakeCryoClient second = ours("a");
        second.send(text(1, "one"));
        second.send(text(2, "two"));

        assertThat(second.next(Frame.ErrorText.class).text())
                .startsWith("session:")
                .isEqualTo(notice);
        assertThat(second.frames()).containsExactly(new Frame.Ack(1), new Frame.Ack(2));
        assertThat(node.host().events(TextReceived.class))
                .extracting(TextReceived::text)
                .containsExactly("one", "two");
    }

    @Test
    void aNewClientObjectUnderAnOldSidLosesNothing() {
        FakeCryoClient first = ours("a");
        String notice = first.next(Frame.ErrorText.class).text();
        first.send(text(1, "one"));

        FakeCryoClient second = ours("b");
        second.send(text(1, "another one"));

        assertThat(second.next(Frame.ErrorText.class).text()).isNotEqualTo(notice);
        assertThat(node.host().events(TextReceived.class))
                .extracting(TextReceived::text)
                .containsExactly("one", "another one");
    }
}
