package io.cryo.internal.session;

import static io.cryo.Delivery.CLOSED;
import static io.cryo.Delivery.DROPPED;
import static io.cryo.Delivery.REPLACED;
import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.Delivery;
import io.cryo.Protocol;
import io.cryo.WritabilityChanged;
import io.cryo.internal.cryo.frame.Frame;
import io.cryo.internal.session.outbox.QueuePolicy;
import io.cryo.internal.transport.Payload;
import io.cryo.support.FakeCryoClient;
import io.cryo.support.TestNode;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletionStage;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BackpressureTest {
    private TestNode node;
    private FakeCryoClient client;
    private Session session;

    private void connect(String settings) {
        node = new TestNode(settings.replace("--", "cryo.backpressure."));
        client = FakeCryoClient.connect(node, Protocol.CRYO_2);
        session = client.session();
        client.link().stall();
    }

    /** Leaves the session throttled, with an empty queue. */
    private void throttle(String settings) {
        connect("--high-water-mark=1 " + settings);
        session.sendText("buffered");
        node.time().run();
    }

    private List<String> delivered() {
        client.link().unstall();
        return client.texts();
    }

    private List<CompletionStage<Delivery>> send(String... texts) {
        return Stream.of(texts).map(session::sendText).toList();
    }

    @Test
    void throttlesAtTheHighMarkUntilBelowTheLowOne() {
        connect("--high-water-mark=1MiB --low-water-mark=300KiB");
        IntStream.range(0, 3).forEach(i -> session.sendBinary(new byte[256 << 10]));
        assertThat(session.isWritable()).isTrue();
        session.sendBinary(new byte[256 << 10]);
        session.sendText("queued");
        node.time().run();

        for (int written = 0; written < 3; written++) {
            assertThat(session.isWritable()).isFalse();
            assertThat(node.meters().value("cryo.queue.size")).isEqualTo(1);
            client.link().completeWrite();
            node.time().run();
        }

        assertThat(session.isWritable()).isTrue();
        assertThat(node.host().events(WritabilityChanged.class))
                .extracting(WritabilityChanged::writable)
                .containsExactly(false, true);
    }

    @Test
    void dropOldestEvictsAsManyAsItTakesButNotForAMessageThatCanNeverFit() {
        throttle("--max-queued-bytes=6");
        List<CompletionStage<Delivery>> sends = send("aa", "bb", "cc", "dddd", "too large");

        assertThat(delivered()).containsExactly("buffered", "cc", "dddd");
        Stream.of(0, 1, 4).forEach(i -> assertThat(sends.get(i)).isCompletedWithValue(DROPPED));
        assertThat(node.meters().value("cryo.drops", "policy", "drop-oldest")).isEqualTo(3);
    }

    @Test
    void dropNewestRefusesTheNewcomer() {
        throttle("--max-queue-count=2 --drop-policy=drop-newest");
        List<CompletionStage<Delivery>> sends = send("a", "b", "c");

        assertThat(delivered()).containsExactly("buffered", "a", "b");
        assertThat(sends.get(2)).isCompletedWithValue(DROPPED);
    }

    @Test
    void dedupeLatestReplacesByKeyOrByContentAndOtherwiseRefuses() {
        throttle("--max-queue-count=3 --drop-policy=dedupe-latest");
        CompletionStage<Delivery> stale = session.sendText("price 1", "price");
        List<CompletionStage<Delivery>> twins = send("same", "same");
        session.sendBinary(Payload.text("same").bytes());
        session.sendText("price 2", "price");
        CompletionStage<Delivery> refused = session.sendText("new");

        assertThat(delivered()).containsExactly("buffered", "same", "same", "price 2");
        assertThat(stale).isCompletedWithValue(REPLACED);
        assertThat(twins.get(0)).isCompletedWithValue(REPLACED);
        assertThat(refused).isCompletedWithValue(DROPPED);
    }

    @Test
    void reliableMessagesKeepTheirPlaceUntilTooManyCloseThePeer() {
        throttle("--max-queue-count=1");
        session.send(QueuePolicy.RELIABLE, Payload.text("kept"), null, null);
        send("a", "b");
        assertThat(delivered()).containsExactly("buffered", "kept", "b");

        client.link().stall();
        IntStream.range(0, 1026).forEach(i -> session.send(QueuePolicy.RELIABLE, Payload.EMPTY, null, null));

        assertThat(node.meters().value("cryo.sessions.closed", "cause", "too-slow"))
                .isEqualTo(1);
    }

    @Test
    void aPeerThatLetsAcknowledgementsPileUpIsClosed() {
        connect("");
        for (int i = 0; i < 100_100 && session.isOpen(); i++) {
            client.send(new Frame.Ping(i));
        }

        assertThat(node.meters().value("cryo.sessions.closed", "cause", "too-slow"))
                .isEqualTo(1);
    }

    @ParameterizedTest
    @CsvSource({"drop-oldest, 1", "drop-oldest, 2", "drop-newest, 3", "dedupe-latest, 4", "dedupe-latest, 5"})
    void whateverHappensEverySendEndsOnceAndTellsTheTruth(String policy, long seed) {
        connect("--high-water-mark=600 --low-water-mark=200 --max-queue-count=6 --max-queued-bytes=20 --drop-policy="
                + policy);
        Random random = new Random(seed);
        Map<Integer, List<Delivery>> outcomes = new HashMap<>();
        List<Integer> arrived = new ArrayList<>();
        for (int step = 0; step < 5000; step++) {
            int number = step;
            if (random.nextInt(4) > 0) {
                outcomes.put(number, new ArrayList<>());
                QueuePolicy queuePolicy = random.nextInt(10) == 0 ? QueuePolicy.RELIABLE : QueuePolicy.DATA;
                session.send(queuePolicy, Payload.text("" + number), random.nextInt(12), outcomes.get(number)::add);
            } else {
                client.link().completeWrite();
                while (client.hasNext()) {
                    arrived.add(Integer.valueOf(client.nextText()));
                }
            }
            assertThat(session.stats().bufferedBytes()).isLessThan(600 + 132);
        }
        client.link().abort();

        assertThat(arrived).isSorted().doesNotHaveDuplicates().hasSizeGreaterThan(100);
        assertThat(outcomes.values())
                .contains(List.of(DROPPED))
                .allSatisfy(ends -> assertThat(ends).hasSize(1));
        outcomes.forEach((number, ends) -> assertThat(ends.get(0))
                .isIn(arrived.contains(number) ? List.of(Delivery.ACKNOWLEDGED) : List.of(DROPPED, REPLACED, CLOSED)));
        assertThat(node.node().context().budget().used()).isZero();
    }
}
