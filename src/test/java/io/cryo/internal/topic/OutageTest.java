package io.cryo.internal.topic;

import static io.cryo.internal.topic.RecordingSink.GAP;
import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.internal.broker.Content;
import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.PresenceEntry;
import io.cryo.internal.broker.Publication;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.cluster.ClusterSignals;
import io.cryo.internal.session.Session;
import io.cryo.support.CapturedLog;
import io.cryo.topic.Position;
import io.cryo.topic.TopicException.Reason;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What subscribers get while the connection to the broker misbehaves. */
class OutageTest {
    private final CapturedLog log = new CapturedLog();
    private final TopicFixture fixture = new TopicFixture("cryo.history.max-messages=3");
    private final FaultyBroker broker = fixture.broker;
    private final Session session = fixture.session("good");
    private final RecordingSink seen = fixture.subscribe(session, "a/b");

    @AfterEach
    void noTaskFailed() {
        log.close();
        assertThat(log.text()).doesNotContain("Exception");
    }

    private void publishElsewhere(String... texts) {
        for (String text : texts) {
            broker.asAnotherNode().pubSub().publish(Publication.stored("a/b", Content.text(text)));
        }
        fixture.run();
    }

    private void reconnect() {
        broker.reconnect();
        fixture.run();
    }

    @Test
    void whatWasMissedWhileDisconnectedComesFromTheHistory() {
        publishElsewhere("1");
        broker.disconnect();
        publishElsewhere("2", "3");
        reconnect();

        assertThat(seen.take()).containsExactly("1", "2", "3");
    }

    @Test
    void anOutageThatMissedNothingGoesUnmentioned() {
        broker.disconnect();
        reconnect();

        assertThat(seen.take()).isEmpty();
    }

    @Test
    void aTrimmedHistoryIsAGapFollowedByWhatIsLeft() {
        broker.disconnect();
        publishElsewhere("1", "2", "3", "4");
        reconnect();

        assertThat(seen.take()).containsExactly(GAP, "2", "3", "4");
    }

    @Test
    void anExpiredHistoryIsAGapEvenIfNothingFollows() {
        broker.disconnect();
        publishElsewhere("1");
        fixture.advance(Duration.ofMinutes(6));
        reconnect();

        assertThat(seen.take()).containsExactly(GAP);
    }

    @Test
    void aStoreThatRestartedEmptyIsAGapThoughItsOffsetsHaveCaughtUp() {
        publishElsewhere("1");
        broker.disconnect();
        broker.loseEverything();
        publishElsewhere("new 1", "new 2");
        reconnect();

        assertThat(seen.take()).containsExactly("1", GAP, "new 1", "new 2");
    }

    @Test
    void aStoreThatIsWipedWhileConnectedIsAGap() {
        publishElsewhere("1");
        broker.loseEverything();
        publishElsewhere("new 1");

        assertThat(seen.take()).containsExactly("1", GAP, "new 1");
    }

    @Test
    void anOffsetThatComesAgainIsAGapAndThenDelivered() {
        publishElsewhere("1", "2");
        Position second = new Position(seen.subscription().position().epoch(), 2);

        broker.received(new Envelope(Envelope.Type.STORED, "a/b", Content.text("another 2"), second, 0));
        fixture.run();

        assertThat(seen.take()).containsExactly("1", "2", GAP, "another 2");
    }

    @Test
    void soIsOneThatTheFeedKnewOnlyFromARead() {
        Position read = fixture.publish("c", "1", "2");
        RecordingSink late = fixture.subscribe(session, "c");
        long now = fixture.server.timers().now().toEpochMilli();

        broker.received(new Envelope(Envelope.Type.STORED, "c", Content.text("1"), new Position(read.epoch(), 1), now));
        broker.received(new Envelope(Envelope.Type.STORED, "c", Content.text("another 2"), read, now + 1));
        fixture.run();

        assertThat(late.take()).containsExactly(GAP, "another 2");
    }

    @Test
    void aDeclaredGapReachesNamesAndPatternsAheadOfLaterMessages() {
        RecordingSink wide = fixture.subscribe(session, "a/*");
        Position before = fixture.publish("a/b", "1");

        fixture.hub.declareGap();
        publishElsewhere("2");

        assertThat(seen.take()).containsExactly("1", GAP, "2").isEqualTo(wide.take());
        RecordingSink returning = fixture.held(session, "a/b");
        assertThat(fixture.await(fixture.hub.recover(Map.of(returning.subscription(), new ReplayStart.After(before)))))
                .isFalse();
    }

    @Test
    void aHoleInTheLiveTrafficIsFilled() {
        broker.losingEvents(true);
        publishElsewhere("1");
        broker.losingEvents(false);
        publishElsewhere("2");

        assertThat(seen.take()).containsExactly("1", "2");
    }

    @Test
    void trafficDuringTheCatchUpWaitsForIt() {
        broker.disconnect();
        publishElsewhere("1");
        broker.delayAnswers();
        reconnect();
        publishElsewhere("2", "3", "4", "5");
        assertThat(seen.take()).isEmpty();
        broker.answer();
        fixture.run();

        assertThat(seen.take()).containsExactly("1", "2", "3", "4", "5");
    }

    @Test
    void aTransientMessageDuringTheCatchUpKeepsItsPlace() {
        broker.disconnect();
        publishElsewhere("1");
        broker.delayAnswers();
        reconnect();
        broker.asAnotherNode().pubSub().publish(Publication.unstored("a/b", Content.text("transient")));
        broker.answer();
        fixture.run();

        assertThat(seen.take()).containsExactly("1", "transient");
    }

    @Test
    void lateEventsOfAnEarlierWatchAreNoGapToTheNextSubscriber() {
        broker.lagging(true);
        publishElsewhere("late");
        seen.subscription().close();
        fixture.run();
        publishElsewhere("unwatched");
        broker.delayAnswers();
        RecordingSink next = fixture.held(session, "a/b");
        broker.lagging(false);
        broker.answer();
        fixture.await(next.subscription().startDelivery());
        publishElsewhere("live");

        assertThat(next.take()).containsExactly("late", "unwatched", "live");
    }

    @Test
    void aRefusedCatchUpIsTriedAgain() {
        broker.disconnect();
        publishElsewhere("1");
        broker.refusing(true);
        reconnect();
        broker.refusing(false);
        fixture.advance(Duration.ofSeconds(1));

        assertThat(seen.take()).containsExactly("1");
    }

    @Test
    void aPatternHasNoHistorySoAnOutageIsAGap() {
        RecordingSink wide = fixture.subscribe(session, "a/*");
        broker.disconnect();
        publishElsewhere("1");
        reconnect();
        publishElsewhere("2");

        assertThat(wide.take()).containsExactly(GAP, "2");
    }

    @Test
    void whileTheBrokerIsUnavailablePublishesFailReadinessIsDownAndSessionsStay() {
        broker.disconnect();

        assertThat(fixture.failure(fixture.topics.get("a/b").publish("x")).reason())
                .isEqualTo(Reason.UNAVAILABLE);
        assertThat(fixture.server.readiness()).containsEntry("broker", false);
        reconnect();
        assertThat(fixture.server.readiness()).containsEntry("broker", true);
        assertThat(session.isOpen()).isTrue();
    }

    @Test
    void aSubscriptionIsConfirmedOnlyOnceItIsLive() {
        broker.disconnect();
        CompletableFuture<Void> ready =
                fixture.topics.get("other").subscribe(session).ready().toCompletableFuture();
        fixture.advance(Duration.ofSeconds(5));
        assertThat(ready).isNotDone();

        reconnect();

        assertThat(ready).isCompleted();
    }

    @Test
    void aClientsSubscriptionFailsRatherThanWaitForTheBroker() {
        broker.disconnect();
        for (String topic : List.of("a/b", "other", "any/*")) {
            SessionSubscription subscription = fixture.hub
                    .subscriberOf(session)
                    .subscribe(TopicSelector.parse(topic), (event, receipt) -> {}, true, false);

            assertThat(fixture.failure(subscription.ready()).reason()).isEqualTo(Reason.UNAVAILABLE);
        }
        assertThat(fixture.hub.subscriptionsOf(session)).containsExactly(seen.subscription());
    }

    @Test
    void presenceChangesDuringAnOutageAreAnnouncedOnceEach() {
        Duration lease = Duration.ofMinutes(1);
        PresenceEntry leaver = new PresenceEntry("1", "a/b", "leaver", "null");
        broker.asAnotherNode().presence().join(leaver, lease);
        fixture.await(fixture.hub.presence().join(session, "a/b", "stayer", "null"));
        assertThat(seen.take()).containsExactly("+leaver", "+stayer");

        broker.disconnect();
        broker.asAnotherNode().presence().leave(leaver);
        broker.asAnotherNode().presence().join(new PresenceEntry("2", "a/b", "newcomer", "null"), lease);
        fixture.advance(Duration.ofSeconds(20));
        reconnect();

        assertThat(seen.take()).containsExactly("+newcomer", "-leaver");
    }

    @Test
    void aSignalSentDuringAnOutageArrivesAfterIt() {
        List<String> heard = new ArrayList<>();
        fixture.server.service(ClusterSignals.class).on("test", heard::add);
        fixture.run();
        broker.losingEvents(true);
        fixture.await(fixture.server.service(ClusterSignals.class).send("test", "missed"));
        broker.disconnect();
        broker.losingEvents(false);
        reconnect();

        assertThat(heard).containsExactly("missed");
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4, 5})
    void underRandomFaultsEveryMissingMessageHasAGapInItsPlace(int seed) {
        Random random = new Random(seed);
        int published = 0;
        for (int step = 0; step < 3000; step++) {
            switch (random.nextInt(24)) {
                case 0 -> broker.disconnect();
                case 1, 2, 3 -> broker.reconnect();
                case 4 -> broker.losingEvents(random.nextInt(3) == 0);
                case 5 -> broker.delayAnswers();
                case 6, 7, 8 -> broker.answer();
                case 9 -> restartSometimes(random);
                case 10, 11, 12, 13, 14 -> fixture.run();
                default ->
                    broker.asAnotherNode().pubSub().publish(Publication.stored("a/b", Content.text("" + ++published)));
            }
        }
        broker.losingEvents(false);
        broker.answer();
        reconnect();

        int last = 0;
        boolean told = false;
        int received = 0;
        for (String event : seen.take()) {
            if (!event.equals(GAP)) {
                int number = Integer.parseInt(event);
                assertThat(number).isGreaterThan(last);
                assertThat(number == last + 1 || told)
                        .as("%d after %d", number, last)
                        .isTrue();
                last = number;
                received++;
            }
            told = event.equals(GAP);
        }
        assertThat(last == published || told).isTrue();
        assertThat(received).isGreaterThan(published / 2);
    }

    private void restartSometimes(Random random) {
        if (random.nextInt(5) == 0) {
            broker.disconnect();
            broker.loseEverything();
        }
    }
}
