package io.cryo.internal.cable;

import static io.cryo.internal.cable.FakeCableClient.EXTENDED;
import static io.cryo.internal.cable.FakeCableClient.PLAIN;
import static io.cryo.internal.cable.FakeCableClient.json;
import static io.cryo.internal.cable.FakeCableClient.speaking;
import static io.cryo.internal.cable.FakeCableClient.summaryOf;
import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.CryoSession;
import io.cryo.cable.Action;
import io.cryo.cable.Cable;
import io.cryo.cable.CableChannel;
import io.cryo.cable.CableSubscription;
import io.cryo.cable.OnSubscribe;
import io.cryo.support.TestNode;
import io.cryo.topic.Message;
import io.cryo.topic.Position;
import io.cryo.topic.Topic;
import io.cryo.topic.Topics;
import jakarta.json.JsonString;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Tests how a client of the extended protocol gets its session back after a reconnect. */
class RestoreTest {
    private static final String GAME = "{'channel':'Game'}";
    private static final String PLAIN_CHANNEL = "{'channel':'Plain'}";
    private static final String NEWS = "{'channel':'$pubsub','stream_name':'news'}";

    @CableChannel(restorable = true)
    static class Game {
        int subscribes;

        @OnSubscribe
        void start(CableSubscription subscription) {
            subscribes++;
            subscription.streamFrom("game");
            subscription.allowWhispers("game");
            subscription.join("ready");
        }

        @Action
        void score(CableSubscription subscription) {
            int score = subscription.get("score", Integer.class).orElse(0) + 1;
            subscription.set("score", score);
            subscription.transmit(score);
        }

        @Action
        void hoard(CableSubscription subscription) {
            subscription.set("hoard", "x".repeat(20_000));
        }
    }

    @CableChannel
    static class Plain {}

    private final Game game = new Game();
    private final TestNode node = new TestNode(
            "cryo.cable.enabled=true cryo.cable.public-streams=true", game, new Plain(), new UserTokenValidator());
    private final Topic news = node.node().service(Topics.class).get("news");
    private final FakeCableClient first = speaking(node, EXTENDED, "jid=user-1").subscribed(NEWS);

    private FakeCableClient returning(FakeCableClient before) {
        return speaking(node, EXTENDED, "jid=user-1&sid=" + before.sid());
    }

    private static List<String> restoredIds(FakeCableClient client) {
        return client.greeting().getJsonArray("restored_ids").getValuesAs(JsonString::getString);
    }

    private static boolean isRestored(FakeCableClient client) {
        return client.greeting().getBoolean("restored", false);
    }

    @Test
    void bringsBackRestorableSubscriptionsWithTheirStateAndPresence() {
        FakeCableClient watcher =
                new FakeCableClient(node, "jid=user-2").subscribed("{'channel':'$pubsub','stream_name':'game'}");
        first.subscribed(GAME)
                .subscribed(PLAIN_CHANNEL)
                .perform(GAME, "{'action':'score'}")
                .drop();

        FakeCableClient second = returning(first);

        assertThat(second.sid()).isNotEqualTo(first.sid());
        assertThat(restoredIds(second)).containsExactly(json(NEWS), json(GAME));
        assertThat(second.perform(GAME, "{'action':'score'}")
                        .send("whisper", GAME, "'data':'back'")
                        .summaries())
                .containsExactly("2");
        assertThat(game.subscribes).isOne();
        node.time().advance(Duration.ofMinutes(1));
        assertThat(watcher.summaries()).containsExactly("{'type':'join','id':'user-1','info':'ready'}", "back");
    }

    @Test
    void holdsLiveMessagesForTheHistoryAndKeepsExclusions() {
        CompletableFuture<Position> seen = news.publish("seen").toCompletableFuture();
        first.drop();
        news.publish("missed");
        news.publish(Message.text("own").except(first.sid()));
        FakeCableClient second = returning(first);
        news.publish("live");

        assertThat(second.summaries()).isEmpty();
        assertThat(second.send("history", NEWS, CableHistoryTest.after("news", seen.join()))
                        .summaries())
                .containsExactly("missed", "live", "confirm_history");
    }

    @Test
    void goesLiveIfTheClientNeverAsksForHistory() {
        first.drop();
        FakeCableClient second = new FakeCableClient(
                node,
                "jid=user-1&sid=stale",
                "Sec-WebSocket-Protocol",
                EXTENDED,
                "X-ANYCABLE-RESTORE-SID",
                first.sid());
        news.publish("live");

        node.time().advance(Duration.ofSeconds(5));

        assertThat(second.summaries()).containsExactly("live");
    }

    @Test
    void replacesAConnectionThatStillLooksAliveAndWorksOnlyOnce() {
        assertThat(isRestored(returning(first))).isTrue();

        assertThat(first.link().closed()).isNotNull();
        assertThat(isRestored(returning(first))).isFalse();
    }

    @Test
    void neverSkipsAuthentication() {
        first.drop();

        assertThat(summaryOf(speaking(node, EXTENDED, "sid=" + first.sid()).greeting()))
                .startsWith("unauthorized");
    }

    @ParameterizedTest
    @CsvSource({EXTENDED + ",user-2", EXTENDED + ",user-1:admin", EXTENDED + ",good", PLAIN + ",user-1"})
    void aKnownSidGivesOthersNothingAndCostsItsOwnerNothing(String subprotocol, String token) {
        assertThat(isRestored(speaking(node, subprotocol, "jid=" + token + "&sid=" + first.sid())))
                .isFalse();

        assertThat(first.link().closed()).isNull();
        assertThat(isRestored(returning(first))).isTrue();
    }

    @Test
    void aSessionWithoutANameBelongsToItsToken() {
        FakeCableClient holder = speaking(node, EXTENDED, "jid=good");

        assertThat(isRestored(speaking(node, EXTENDED, "jid=other&sid=" + holder.sid())))
                .isFalse();
        assertThat(isRestored(speaking(node, EXTENDED, "jid=good&sid=" + holder.sid())))
                .isTrue();
    }

    @Test
    void lastsForTheWindowAfterTheConnectionEnds() {
        FakeCableClient other = speaking(node, EXTENDED, "jid=user-1");
        node.time().advance(Duration.ofMinutes(10));
        first.drop();
        other.drop();

        node.time().advance(Duration.ofSeconds(299));
        assertThat(isRestored(returning(first))).isTrue();
        node.time().advance(Duration.ofSeconds(5));
        assertThat(isRestored(returning(other))).isFalse();
    }

    @Test
    void aDisconnectRulesOutRestoringOpenAndLostConnections() {
        FakeCableClient open = speaking(node, EXTENDED, "jid=user-1");
        first.drop();

        node.node().service(Cable.class).disconnect("user-1", true);
        node.time().advance(Duration.ofSeconds(1));

        assertThat(isRestored(returning(first))).isFalse();
        FakeCableClient fresh = returning(open);
        assertThat(isRestored(fresh)).isFalse();
        assertThat(isRestored(returning(fresh))).isTrue();
    }

    @Test
    void aSubscriptionTooLargeToSaveIsLeftOut() {
        first.subscribed(GAME);
        node.time().advance(Duration.ofSeconds(1));

        first.perform(GAME, "{'action':'hoard'}").drop();

        assertThat(restoredIds(returning(first))).containsExactly(json(NEWS));
    }

    @Test
    void aStreamThatTheApplicationUnsubscribedIsNotRestored() {
        FakeCableClient watcher =
                new FakeCableClient(node, "jid=user-2").subscribed("{'channel':'$pubsub','stream_name':'game'}");
        Topic played = node.node().service(Topics.class).get("game");
        CryoSession session = node.node().session(first.subscribed(GAME).sid()).orElseThrow();

        played.unsubscribe(session);
        news.unsubscribe(session);
        assertThat(first.summaries()).containsExactly("reject_subscription");
        first.drop();
        FakeCableClient second = returning(first).send("history", GAME, "").send("whisper", GAME, "'data':'psst'");
        played.publish("secret");

        assertThat(restoredIds(second)).containsExactly(json(GAME));
        assertThat(second.summaries()).isEmpty();
        assertThat(watcher.summaries()).endsWith("{'type':'leave','id':'user-1'}", "secret");
    }
}
