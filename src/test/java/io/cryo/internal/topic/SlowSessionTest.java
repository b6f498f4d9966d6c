package io.cryo.internal.topic;

import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.Box;
import io.cryo.CryoExtension;
import io.cryo.CryoSession;
import io.cryo.Delivery;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.cryo.frame.Frame;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.outbox.QueuePolicy;
import io.cryo.internal.session.outbox.SendCallback;
import io.cryo.internal.transport.Payload;
import io.cryo.support.FakeCryoClient;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A drop by a session's queue is never silent. */
class SlowSessionTest {
    private static final String TIGHT = "cryo.backpressure.high-water-mark=100 cryo.backpressure.low-water-mark=50"
            + " cryo.backpressure.max-queue-count=2 ";

    private static String[] numbers(int count) {
        return IntStream.rangeClosed(1, count).mapToObj(String::valueOf).toArray(String[]::new);
    }

    private static List<String> readAll(FakeCryoClient client) {
        client.link().unstall();
        List<String> read = new ArrayList<>();
        while (client.hasNext()) {
            Frame frame = client.next();
            if (frame instanceof Frame.Data data) {
                read.add(data.payload().asText());
                client.send(new Frame.Ack(data.ack()));
            } else if (frame instanceof Frame.ErrorText error) {
                read.add(error.text());
            }
        }
        return read;
    }

    @ParameterizedTest
    @ValueSource(strings = {"drop-oldest", "drop-newest", "dedupe-latest"})
    void theNoticeComesBeforeAnyLaterMessageAndOthersLoseNothing(String policy) {
        TopicFixture fixture = new TopicFixture(TIGHT + "cryo.backpressure.drop-policy=" + policy);
        FakeCryoClient slow = fixture.connect("good");
        FakeCryoClient healthy = fixture.connect("good");
        fixture.topics.get("a").subscribe(slow.session());
        fixture.topics.get("a").subscribe(healthy.session());
        slow.link().stall();

        for (String number : numbers(500)) {
            fixture.publish("a", number);
            assertThat(healthy.nextText()).isEqualTo(number);
        }

        List<String> read = readAll(slow);
        assertThat(read).startsWith("1", "topic_gap:a");
        assertThat(read)
                .filteredOn("topic_gap:a"::equals)
                .as("notices do not pile up")
                .hasSizeLessThan(3);
        fixture.publish("a", "again");
        assertThat(readAll(slow)).containsExactly("again");
    }

    @Test
    void aProtocolWithoutANoticeIsClosedBeforeItCanPassTheHole() {
        TopicFixture fixture = new TopicFixture(TIGHT);
        FakeCryoClient slow = fixture.connect("good");
        Session session = slow.session();
        SubscriptionSink sink = (event, receipt) -> session.send(QueuePolicy.DATA, event.payload(), null, receipt);
        fixture.hub.subscribe(session, TopicSelector.exact("a"), sink).startDelivery();
        slow.link().stall();
        fixture.publish("a", "0");

        fixture.publish("a", numbers(10));

        assertThat(readAll(slow)).containsExactly("0");
        assertThat(slow.closed().reason()).isEqualTo("too slow: messages were missed");
    }

    @Test
    void nothingBehindADropIsWrittenUntilItsReceiptHasRun() {
        TopicFixture fixture = new TopicFixture(TIGHT);
        FakeCryoClient slow = fixture.connect("good");
        Session session = slow.session();
        List<String> readMeanwhile = new ArrayList<>();
        slow.link().stall();
        session.sendText("0");
        fixture.run();
        // The link recovers between the drop and its report, as it may on another thread.
        session.send(QueuePolicy.DATA, Payload.text("1"), null, new SendCallback() {
            @Override
            public boolean announcesDrops() {
                return true;
            }

            @Override
            public void ended(Delivery dropped) {
                readMeanwhile.addAll(readAll(slow));
            }
        });
        session.sendText("2");
        session.sendText("3");
        fixture.run();

        assertThat(readMeanwhile).containsExactly("0");
        assertThat(readAll(slow)).containsExactly("2", "3");
    }

    @Test
    void aSendHookThatFailsLeavesAGapAndOneThatRefusesDoesNot() {
        TopicFixture fixture = new TopicFixture("", new CryoExtension() {
            @Override
            public String name() {
                return "choosy";
            }

            @Override
            public boolean beforeSendText(CryoSession session, Box<String> message) {
                return Integer.parseInt(message.get()) > 0;
            }
        });
        FakeCryoClient client = fixture.connect("good");
        fixture.topics.get("a").subscribe(client.session());

        for (String text : List.of("1", "0", "2", "no number", "3")) {
            fixture.publish("a", text);
        }

        assertThat(readAll(client)).containsExactly("1", "2", "topic_gap:a", "3");
    }

    @Test
    void aFanOutThatTheBudgetCutsShortCatchesUpOrTells() {
        TopicFixture fixture = new TopicFixture("cryo.limits.memory=1MiB cryo.history.max-messages=2");
        RecordingSink seen = fixture.subscribe(fixture.session("good"), "a");
        RecordingSink wide = fixture.subscribe(fixture.session("good"), "*");
        String padding = " ".repeat(30_000);
        for (String number : numbers(5)) {
            fixture.topics.get("a").publish(number + padding);
        }

        fixture.server.budget().charge(1 << 20);
        fixture.server.budget().enforce();
        fixture.server.budget().charge(-(1 << 20));
        fixture.publish("a", "after");

        assertThat(seen.take()).startsWith(RecordingSink.GAP).endsWith("after");
        assertThat(wide.take()).containsExactly(RecordingSink.GAP, "after");
    }
}
