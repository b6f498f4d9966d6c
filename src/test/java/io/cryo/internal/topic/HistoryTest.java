package io.cryo.internal.topic;

import static io.cryo.internal.topic.Seen.GAP;
import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.internal.broker.Content;
import io.cryo.internal.broker.Publication;
import io.cryo.internal.cryo.frame.Frame;
import io.cryo.internal.session.Session;
import io.cryo.support.FakeCryoClient;
import io.cryo.topic.Message;
import io.cryo.topic.Position;
import io.cryo.topic.TopicException.Reason;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletionStage;
import org.junit.jupiter.api.Test;

class HistoryTest {
    private final Rig rig = new Rig("cryo.history.max-messages=3 cryo.topics.max-backlog=2000");
    private final Session session = rig.session("good");

    private CompletionStage<Boolean> ask(Seen seen, Position after) {
        return rig.hub.recover(Map.of(seen.subscription(), new ReplayStart.After(after)));
    }

    private boolean recover(Seen seen, Position after) {
        boolean recovered = rig.await(ask(seen, after));
        rig.await(seen.subscription().release());
        return recovered;
    }

    @Test
    void historyJoinsLiveTrafficWithNoSeam() {
        Position known = rig.publish("a", "1");
        rig.publish("a", "2");
        Seen seen = rig.held(session, "a");
        rig.publish("a", "3");

        CompletionStage<Boolean> recovered = ask(seen, known);
        rig.topics.get("a").publish("4");
        assertThat(rig.await(recovered)).isTrue();
        rig.publish("a", "5");
        assertThat(seen.take()).as("nothing before the release").isEmpty();
        seen.subscription().release();
        rig.publish("a", "6");

        assertThat(seen.take()).containsExactly("2", "3", "4", "5", "6");
        assertThat(seen.subscription().position().offset()).isEqualTo(2);
    }

    @Test
    void theOldestRecoverablePositionIsJustBeforeTheOldestMessage() {
        Position tooOld = rig.publish("a");
        Position oldest = rig.publish("a", "1");
        rig.publish("a", "2", "3", "4");
        Seen inTime = rig.held(session, "a");
        Seen late = rig.held(session, "a");

        assertThat(recover(inTime, oldest)).isTrue();
        assertThat(recover(late, tooOld)).isFalse();
        rig.publish("a", "5");

        assertThat(inTime.take()).containsExactly("2", "3", "4", "5");
        assertThat(late.take()).containsExactly("5");
    }

    @Test
    void aPositionThatNeverExistedIsNotRecovered() {
        Position newest = rig.publish("a", "1");

        for (Position wrong : List.of(
                new Position("other", 1),
                new Position("", 0),
                new Position(newest.epoch(), 2),
                new Position(newest.epoch(), -1),
                new Position(newest.epoch(), Long.MIN_VALUE),
                new Position(newest.epoch(), Long.MAX_VALUE))) {
            Seen seen = rig.held(session, "a");
            assertThat(recover(seen, wrong)).as("%s", wrong).isFalse();
            assertThat(seen.take()).isEmpty();
        }
    }

    @Test
    void aQuietTopicRecoversLongAfterItsMessagesHaveExpired() {
        Position before = rig.publish("a");
        Position newest = rig.publish("a", "1");
        Seen earlier = rig.subscribe(session, "a");
        rig.advance(Duration.ofHours(2));
        earlier.subscription().close();
        rig.advance(Duration.ofMinutes(30));

        assertThat(recover(rig.held(session, "a"), newest)).isTrue();
        assertThat(recover(rig.held(session, "a"), before)).isFalse();
    }

    @Test
    void aForgottenTopicDoesNotPassForAQuietOne() {
        Position before = rig.publish("a");
        rig.publish("a", "1");
        rig.advance(Duration.ofMinutes(61));

        assertThat(recover(rig.held(session, "a"), before)).isFalse();
    }

    @Test
    void historyByTimeStartsAtThatInstant() {
        rig.publish("a", "old");
        rig.advance(Duration.ofSeconds(1));
        Instant since = rig.server.timers().now();
        rig.publish("a", "new");
        Seen seen = rig.held(session, "a");

        assertThat(rig.await(rig.hub.recover(Map.of(seen.subscription(), new ReplayStart.Time(since)))))
                .isTrue();
        rig.await(seen.subscription().release());

        assertThat(seen.take()).containsExactly("new");
    }

    @Test
    void historyByTimeGivesWhatIsLeftAndSaysWhetherThatIsAll() {
        Instant beforeAll = rig.server.timers().now();
        rig.publish("a", "1");
        rig.advance(Duration.ofSeconds(1));
        Instant afterTheTrimmed = rig.server.timers().now();
        rig.publish("a", "2", "3", "4");

        Map.of(beforeAll, false, afterTheTrimmed, true).forEach((since, complete) -> {
            Seen seen = rig.held(session, "a");
            assertThat(rig.await(rig.hub.recover(Map.of(seen.subscription(), new ReplayStart.Time(since)))))
                    .isEqualTo(complete);
            rig.await(seen.subscription().release());
            assertThat(seen.take()).containsExactly("2", "3", "4");
        });
    }

    @Test
    void severalTopicsRecoverAllOrNothing() {
        Position good = rig.publish("a");
        Position gone = rig.publish("b");
        rig.publish("a", "a1");
        rig.publish("b", "b1", "b2", "b3", "b4");
        Seen a = rig.held(session, "a");
        Seen b = rig.held(session, "b");

        assertThat(rig.await(rig.hub.recover(Map.of(
                        a.subscription(), new ReplayStart.After(good), b.subscription(), new ReplayStart.After(gone)))))
                .isFalse();
        rig.await(a.subscription().release());

        assertThat(a.take()).isEmpty();
    }

    @Test
    void aLaterRequestNeverRepeatsOrReordersAnOffset() {
        Position first = rig.publish("a");
        Position second = rig.publish("a", "1");
        rig.publish("a", "2");
        Seen seen = rig.subscribe(session, "a");

        assertThat(recover(seen, second)).isTrue();
        assertThat(recover(seen, second)).as("all of it was sent already").isTrue();
        assertThat(recover(seen, first)).as("1 would follow 2").isFalse();

        assertThat(seen.take()).containsExactly("2");
    }

    @Test
    void aClientThatIsAheadOfThisNodeGetsNothingTwice() {
        Seen seen = rig.held(session, "a");
        Position known = rig.publish("a", "1", "2");
        rig.publish("a", "3");

        assertThat(recover(seen, known)).isTrue();

        assertThat(seen.take()).containsExactly("3");
    }

    @Test
    void overlappingRequestsAreRefused() {
        Position before = rig.publish("a");
        rig.publish("a", "1");
        Seen seen = rig.held(session, "a");

        CompletionStage<Boolean> first = ask(seen, before);
        assertThat(rig.failure(ask(seen, before)).reason()).isEqualTo(Reason.LIMIT);
        assertThat(rig.await(first)).isTrue();
    }

    @Test
    void historyKeepsExclusionsAndSkipsWhatWasNotStored() {
        Position before = rig.publish("a");
        rig.topics.get("a").publish(Message.text("not for you").except(session));
        rig.hub.publish(Publication.unstored("a", Content.text("fleeting")));
        rig.hub.publish(Publication.whisper("a", Content.text("psst")));
        rig.publish("a", "kept");
        Seen seen = rig.held(session, "a");

        assertThat(recover(seen, before)).isTrue();

        assertThat(seen.take()).containsExactly("kept");
    }

    @Test
    void aSubscriptionThatIsHeldTooLongHearsOfItsLoss() {
        Seen seen = rig.held(session, "a");
        rig.publish("a", "x".repeat(1500), "y".repeat(1500), "z".repeat(1500), "small");

        rig.await(seen.subscription().release());

        assertThat(seen.take()).containsExactly("x".repeat(1500), GAP);
    }

    @Test
    void theApplicationResumesAListenerOrASession() {
        Position gone = rig.publish("a");
        Position known = rig.publish("a", "1", "2", "3");
        rig.publish("a", "4");
        List<String> heard = new ArrayList<>();
        FakeCryoClient client = rig.connect("good");

        rig.topics.get("a").listen(message -> heard.add(message.text()), known);
        rig.topics.get("a").subscribe(client.session(), gone);
        rig.run();
        rig.publish("a", "5");

        assertThat(heard).containsExactly("4", "5");
        assertThat(client.next(Frame.ErrorText.class).text()).isEqualTo("topic_gap:a");
        assertThat(client.texts()).containsExactly("5");
    }
}
