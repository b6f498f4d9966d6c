package io.cryo.internal.topic;

import static io.cryo.internal.topic.RecordingSink.GAP;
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

/** Replaying history to new and live subscriptions. */
class HistoryRecoveryTest {
    private final TopicFixture fixture = new TopicFixture("cryo.history.max-messages=3 cryo.topics.max-backlog=2000");
    private final Session session = fixture.session("good");

    private CompletionStage<Boolean> ask(RecordingSink seen, Position after) {
        return fixture.hub.recover(Map.of(seen.subscription(), new ReplayStart.After(after)));
    }

    private boolean recover(RecordingSink seen, Position after) {
        boolean recovered = fixture.await(ask(seen, after));
        fixture.await(seen.subscription().startDelivery());
        return recovered;
    }

    @Test
    void historyJoinsLiveTrafficWithNoSeam() {
        Position known = fixture.publish("a", "1");
        fixture.publish("a", "2");
        RecordingSink seen = fixture.held(session, "a");
        fixture.publish("a", "3");

        CompletionStage<Boolean> recovered = ask(seen, known);
        fixture.topics.get("a").publish("4");
        assertThat(fixture.await(recovered)).isTrue();
        fixture.publish("a", "5");
        assertThat(seen.take()).as("nothing before the release").isEmpty();
        seen.subscription().startDelivery();
        fixture.publish("a", "6");

        assertThat(seen.take()).containsExactly("2", "3", "4", "5", "6");
        assertThat(seen.subscription().position().offset()).isEqualTo(2);
    }

    @Test
    void theOldestRecoverablePositionIsJustBeforeTheOldestMessage() {
        Position tooOld = fixture.publish("a");
        Position oldest = fixture.publish("a", "1");
        fixture.publish("a", "2", "3", "4");
        RecordingSink inTime = fixture.held(session, "a");
        RecordingSink late = fixture.held(session, "a");

        assertThat(recover(inTime, oldest)).isTrue();
        assertThat(recover(late, tooOld)).isFalse();
        fixture.publish("a", "5");

        assertThat(inTime.take()).containsExactly("2", "3", "4", "5");
        assertThat(late.take()).containsExactly("5");
    }

    @Test
    void aPositionThatNeverExistedIsNotRecovered() {
        Position newest = fixture.publish("a", "1");

        for (Position wrong : List.of(
                new Position("other", 1),
                new Position("", 0),
                new Position(newest.epoch(), 2),
                new Position(newest.epoch(), -1),
                new Position(newest.epoch(), Long.MIN_VALUE),
                new Position(newest.epoch(), Long.MAX_VALUE))) {
            RecordingSink seen = fixture.held(session, "a");
            assertThat(recover(seen, wrong)).as("%s", wrong).isFalse();
            assertThat(seen.take()).isEmpty();
        }
    }

    @Test
    void aQuietTopicRecoversLongAfterItsMessagesHaveExpired() {
        Position before = fixture.publish("a");
        Position newest = fixture.publish("a", "1");
        RecordingSink earlier = fixture.subscribe(session, "a");
        fixture.advance(Duration.ofHours(2));
        earlier.subscription().close();
        fixture.advance(Duration.ofMinutes(30));

        assertThat(recover(fixture.held(session, "a"), newest)).isTrue();
        assertThat(recover(fixture.held(session, "a"), before)).isFalse();
    }

    @Test
    void aForgottenTopicDoesNotPassForAQuietOne() {
        Position before = fixture.publish("a");
        fixture.publish("a", "1");
        fixture.advance(Duration.ofMinutes(61));

        assertThat(recover(fixture.held(session, "a"), before)).isFalse();
    }

    @Test
    void historyByTimeStartsAtThatInstant() {
        fixture.publish("a", "old");
        fixture.advance(Duration.ofSeconds(1));
        Instant since = fixture.server.timers().now();
        fixture.publish("a", "new");
        RecordingSink seen = fixture.held(session, "a");

        assertThat(fixture.await(fixture.hub.recover(Map.of(seen.subscription(), new ReplayStart.Time(since)))))
                .isTrue();
        fixture.await(seen.subscription().startDelivery());

        assertThat(seen.take()).containsExactly("new");
    }

    @Test
    void historyByTimeGivesWhatIsLeftAndSaysWhetherThatIsAll() {
        Instant beforeAll = fixture.server.timers().now();
        fixture.publish("a", "1");
        fixture.advance(Duration.ofSeconds(1));
        Instant afterTheTrimmed = fixture.server.timers().now();
        fixture.publish("a", "2", "3", "4");

        Map.of(beforeAll, false, afterTheTrimmed, true).forEach((since, complete) -> {
            RecordingSink seen = fixture.held(session, "a");
            assertThat(fixture.await(fixture.hub.recover(Map.of(seen.subscription(), new ReplayStart.Time(since)))))
                    .isEqualTo(complete);
            fixture.await(seen.subscription().startDelivery());
            assertThat(seen.take()).containsExactly("2", "3", "4");
        });
    }

    @Test
    void severalTopicsRecoverAllOrNothing() {
        Position good = fixture.publish("a");
        Position gone = fixture.publish("b");
        fixture.publish("a", "a1");
        fixture.publish("b", "b1", "b2", "b3", "b4");
        RecordingSink a = fixture.held(session, "a");
        RecordingSink b = fixture.held(session, "b");

        assertThat(fixture.await(fixture.hub.recover(Map.of(
                        a.subscription(), new ReplayStart.After(good), b.subscription(), new ReplayStart.After(gone)))))
                .isFalse();
        fixture.await(a.subscription().startDelivery());

        assertThat(a.take()).isEmpty();
    }

    @Test
    void aLaterRequestNeverRepeatsOrReordersAnOffset() {
        Position first = fixture.publish("a");
        Position second = fixture.publish("a", "1");
        fixture.publish("a", "2");
        RecordingSink seen = fixture.subscribe(session, "a");

        assertThat(recover(seen, second)).isTrue();
        assertThat(recover(seen, second)).as("all of it was sent already").isTrue();
        assertThat(recover(seen, first)).as("1 would follow 2").isFalse();

        assertThat(seen.take()).containsExactly("2");
    }

    @Test
    void aClientThatIsAheadOfThisNodeGetsNothingTwice() {
        RecordingSink seen = fixture.held(session, "a");
        Position known = fixture.publish("a", "1", "2");
        fixture.publish("a", "3");

        assertThat(recover(seen, known)).isTrue();

        assertThat(seen.take()).containsExactly("3");
    }

    @Test
    void overlappingRequestsAreRefused() {
        Position before = fixture.publish("a");
        fixture.publish("a", "1");
        RecordingSink seen = fixture.held(session, "a");

        CompletionStage<Boolean> first = ask(seen, before);
        assertThat(fixture.failure(ask(seen, before)).reason()).isEqualTo(Reason.LIMIT);
        assertThat(fixture.await(first)).isTrue();
    }

    @Test
    void historyKeepsExclusionsAndSkipsWhatWasNotStored() {
        Position before = fixture.publish("a");
        fixture.topics.get("a").publish(Message.text("not for you").except(session));
        fixture.hub.publish(Publication.unstored("a", Content.text("fleeting")));
        fixture.hub.publish(Publication.whisper("a", Content.text("psst")));
        fixture.publish("a", "kept");
        RecordingSink seen = fixture.held(session, "a");

        assertThat(recover(seen, before)).isTrue();

        assertThat(seen.take()).containsExactly("kept");
    }

    @Test
    void aSubscriptionThatIsHeldTooLongHearsOfItsLoss() {
        RecordingSink seen = fixture.held(session, "a");
        fixture.publish("a", "x".repeat(1500), "y".repeat(1500), "z".repeat(1500), "small");

        fixture.await(seen.subscription().startDelivery());

        assertThat(seen.take()).containsExactly("x".repeat(1500), GAP);
    }

    @Test
    void theApplicationResumesAListenerOrASession() {
        Position gone = fixture.publish("a");
        Position known = fixture.publish("a", "1", "2", "3");
        fixture.publish("a", "4");
        List<String> heard = new ArrayList<>();
        FakeCryoClient client = fixture.connect("good");

        fixture.topics.get("a").listen(message -> heard.add(message.text()), known);
        fixture.topics.get("a").subscribe(client.session(), gone);
        fixture.run();
        fixture.publish("a", "5");

        assertThat(heard).containsExactly("4", "5");
        assertThat(client.next(Frame.ErrorText.class).text()).isEqualTo("topic_gap:a");
        assertThat(client.texts()).containsExactly("5");
    }
}
