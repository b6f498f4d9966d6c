package io.cryo.internal.cable;

import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.support.ManualTime;
import io.cryo.support.TestNode;
import io.cryo.topic.Position;
import io.cryo.topic.Topics;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Tests how a client gets the broadcasts that it has missed. */
class CableHistoryTest {
    private static final String NEWS = "{'channel':'$pubsub','stream_name':'news'}";

    private final TestNode node =
            new TestNode("cryo.cable.enabled=true cryo.cable.public-streams=true cryo.history.max-messages=3");
    private final FakeCableClient client = FakeCableClient.connect(node);

    private Position publish(String topic, String text) {
        CompletableFuture<Position> position =
                node.node().service(Topics.class).get(topic).publish(text).toCompletableFuture();
        node.time().run();
        return position.join();
    }

    static String after(String stream, Position position) {
        return "'history':{'since':false,'streams':{'%s':{'epoch':'%s','offset':%d}}}"
                .formatted(stream, position.epoch(), position.offset());
    }

    @Test
    void replaysBetweenTheConfirmationAndTheVerdict() {
        Position seen = publish("news", "one");
        publish("news", "two");

        client.send("subscribe", NEWS, after("news", seen) + ",'presence':{'id':'1'}");

        assertThat(client.summaries())
                .containsExactly(
                        "confirm_subscription", "two", "confirm_history", "{'type':'join','id':'1','info':null}");
    }

    @Test
    void replaysByTimeInclusively() {
        publish("news", "old");
        node.time().advance(Duration.ofSeconds(1));
        publish("news", "new");

        client.subscribed(NEWS)
                .send("history", NEWS, "'history':{'since':" + (ManualTime.START.getEpochSecond() + 1) + "}");

        assertThat(client.summaries()).containsExactly("new", "confirm_history");
    }

    @Test
    void neverSendsAnOffsetTwice() {
        Position seen = publish("news", "one");
        client.subscribed(NEWS);
        publish("news", "two");

        client.send("history", NEWS, after("news", seen)).send("history", NEWS, after("news", seen));

        assertThat(client.summaries()).containsExactly("two", "confirm_history", "confirm_history");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "{'epoch':'%s','offset':1}",
                "{'epoch':'%s','offset':9}",
                "{'epoch':'x','offset':4}",
                "{'epoch':'%s','offset':1e999999999}",
                "7"
            })
    void rejectsWhatCannotBeReplayedAndStaysSubscribed(String position) {
        String epoch = "";
        for (int i = 0; i < 5; i++) {
            epoch = publish("news", "old").epoch();
        }

        client.send("subscribe", NEWS, "'history':{'streams':{'news':" + position.replace("%s", epoch) + "}}");
        publish("news", "live");

        assertThat(client.summaries()).containsExactly("confirm_subscription", "reject_history", "live");
    }

    @Test
    void ignoresAStreamThatTheSubscriptionDoesNotFollow() {
        Position seen = publish("payroll", "one");
        publish("payroll", "secret");

        assertThat(client.subscribed(NEWS)
                        .send("history", NEWS, after("payroll", seen))
                        .summaries())
                .containsExactly("confirm_history");
    }

    @Test
    void anEmptyRequestGetsNoReply() {
        assertThat(client.subscribed(NEWS)
                        .send("history", NEWS, "")
                        .send("history", NEWS, "'history':{}")
                        .summaries())
                .isEmpty();
    }
}
