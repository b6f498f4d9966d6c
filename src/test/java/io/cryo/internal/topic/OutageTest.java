package io.cryo.internal.topic;

import io.cryo.internal.cluster.ClusterSignals;
import static io.cryo.internal.topic.Seen.GAP;
import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.internal.broker.Content;
import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.PresenceEntry;
import io.cryo.internal.broker.Publication;
import io.cryo.internal.broker.TopicSelector;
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

/** What subscribers get while the link to the broker misbehaves. */
class OutageTest {
    private final CapturedLog log = new CapturedLog();
    private final Rig rig = new Rig("cryo.history.max-messages=3");
    private final FaultyBroker broker = rig.broker;
    private final Session session = rig.session("good");
    private final Seen seen = rig.subscribe(session, "a/b");

    @AfterEach
    void noTaskFailed() {
        log.close();
        assertThat(log.text()).doesNotContain("Exception");
    }

    private void publishElsewhere(String... texts) {
        for (String text : texts) {
            broker.behind().pubSub().publish(Publication.stored("a/b", Content.text(text)));
        }
        rig.run();
    }

    private void mend() {
        broker.mend();
        rig.run();
    }

    @Test
    void whatALostLinkMissedComesFromTheHistory() {
        publishElsewhere("1");
        broker.cut();
        publishElsewhere("2", "3");
        mend();

        assertThat(seen.take()).containsExactly("1", "2", "3");
    }

    @Test
    void anOutageThatMissedNothingGoesUnmentioned() {
        broker.cut();
        mend();

        assertThat(seen.take()).isEmpty();
    }

    @Test
    void aTrimmedHistoryIsAGapFollowedByWhatIsLeft() {
        broker.cut();
        publishElsewhere("1", "2", "3", "4");
        mend();

        assertThat(seen.take()).containsExactly(GAP, "2", "3", "4");
    }

    @Test
    void anExpiredHistoryIsAGapEvenIfNothingFollows() {
        broker.cut();
        publishElsewhere("1");
        rig.advance(Duration.ofMinutes(6));
        mend();

        assertThat(seen.take()).containsExactly(GAP);
    }

    @Test
    void aStoreThatRestartedEmptyIsAGapThoughItsOffsetsHaveCaughtUp() {
        publishElsewhere("1");
        broker.cut();
        broker.loseEverything();
        publishElsewhere("new 1", "new 2");
        mend();

        assertThat(seen.take()).containsExactly("1", GAP, "new 1", "new 2");
    }

    @Test
    void aStoreThatIsWipedUnderALiveLinkIsAGap() {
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
        rig.run();

        assertThat(seen.take()).containsExactly("1", "2", GAP, "another 2");
    }

    @Test
    void soIsOneThatTheFeedKnewOnlyFromARead() {
        Position read = rig.publish("c", "1", "2");
        Seen late = rig.subscribe(session, "c");
        long now = rig.server.timers().now().toEpochMilli();

        broker.received(new Envelope(Envelope.Type.STORED, "c", Content.text("1"), new Position(read.epoch(), 1), now));
        broker.received(new Envelope(Envelope.Type.STORED, "c", Content.text("another 2"), read, now + 1));
        rig.run();

        assertThat(late.take()).containsExactly(GAP, "another 2");
    }

    @Test
    void aDeclaredGapReachesNamesAndPatternsAheadOfLaterMessages() {
        Seen wide = rig.subscribe(session, "a/*");
        Position before = rig.publish("a/b", "1");

        rig.hub.declareGap();
        publishElsewhere("2");

        assertThat(seen.take()).containsExactly("1", GAP, "2").isEqualTo(wide.take());
        Seen returning = rig.held(session, "a/b");
        assertThat(rig.await(rig.hub.recover(Map.of(returning.subscription(), new ReplayStart.After(before)))))
                .isFalse();
    }

    @Test
    void aHoleInTheLiveTrafficIsFilled() {
        broker.deaf(true);
        publishElsewhere("1");
        broker.deaf(false);
        publishElsewhere("2");

        assertThat(seen.take()).containsExactly("1", "2");
    }

    @Test
    void trafficDuringTheCatchUpWaitsForIt() {
        broker.cut();
        publishElsewhere("1");
        broker.delayAnswers();
        mend();
        publishElsewhere("2", "3", "4", "5");
        assertThat(seen.take()).isEmpty();
        broker.answer();
        rig.run();

        assertThat(seen.take()).containsExactly("1", "2", "3", "4", "5");
    }

    @Test
    void aTransientMessageDuringTheCatchUpKeepsItsPlace() {
        broker.cut();
        publishElsewhere("1");
        broker.delayAnswers();
        mend();
        broker.behind().pubSub().publish(Publication.unstored("a/b", Content.text("transient")));
        broker.answer();
        rig.run();

        assertThat(seen.take()).containsExactly("1", "transient");
    }

    @Test
    void lateEventsOfAnEarlierWatchAreNoGapToTheNextSubscriber() {
        broker.lagging(true);
        publishElsewhere("late");
        seen.subscription().close();
        rig.run();
        publishElsewhere("unwatched");
        broker.delayAnswers();
        Seen next = rig.held(session, "a/b");
        broker.lagging(false);
        broker.answer();
        rig.await(next.subscription().release());
        publishElsewhere("live");

        assertThat(next.take()).containsExactly("late", "unwatched", "live");
    }

    @Test
    void aRefusedCatchUpIsTriedAgain() {
        broker.cut();
        publishElsewhere("1");
        broker.refusing(true);
        mend();
        broker.refusing(false);
        rig.advance(Duration.ofSeconds(1));

        assertThat(seen.take()).containsExactly("1");
    }

    @Test
    void aPatternHasNoHistorySoAnOutageIsAGap() {
        Seen wide = rig.subscribe(session, "a/*");
        broker.cut();
        publishElsewhere("1");
        mend();
        publishElsewhere("2");

        assertThat(wide.take()).containsExactly(GAP, "2");
    }

    @Test
    void whileTheBrokerIsAwayPublishesFailReadinessIsDownAndSessionsStay() {
        broker.cut();

        assertThat(rig.failure(rig.topics.get("a/b").publish("x")).reason()).isEqualTo(Reason.UNAVAILABLE);
        assertThat(rig.server.readiness()).containsEntry("broker", false);
        mend();
        assertThat(rig.server.readiness()).containsEntry("broker", true);
        assertThat(session.isOpen()).isTrue();
    }

    @Test
    void aSubscriptionIsConfirmedOnlyOnceItIsLive() {
        broker.cut();
        CompletableFuture<Void> ready =
                rig.topics.get("other").subscribe(session).ready().toCompletableFuture();
        rig.advance(Duration.ofSeconds(5));
        assertThat(ready).isNotDone();

        mend();

        assertThat(ready).isCompleted();
    }

    @Test
    void aClientsSubscriptionFailsRatherThanWaitForTheBroker() {
        broker.cut();
        for (String topic : List.of("a/b", "other", "any/*")) {
            SessionSubscription subscription = rig.hub
                    .subscriberOf(session)
                    .subscribe(TopicSelector.parse(topic), (event, receipt) -> {}, true, false);

            assertThat(rig.failure(subscription.ready()).reason()).isEqualTo(Reason.UNAVAILABLE);
        }
        assertThat(rig.hub.subscriptionsOf(session)).containsExactly(seen.subscription());
    }

    @Test
    void presenceChangesDuringAnOutageAreAnnouncedOnceEach() {
        Duration lease = Duration.ofMinutes(1);
        PresenceEntry leaver = new PresenceEntry("1", "a/b", "leaver", "null");
        broker.behind().presence().join(leaver, lease);
        rig.await(rig.hub.presence().join(session, "a/b", "stayer", "null"));
        assertThat(seen.take()).containsExactly("+leaver", "+stayer");

        broker.cut();
        broker.behind().presence().leave(leaver);
        broker.behind().presence().join(new PresenceEntry("2", "a/b", "newcomer", "null"), lease);
        rig.advance(Duration.ofSeconds(20));
        mend();

        assertThat(seen.take()).containsExactly("+newcomer", "-leaver");
    }

    @Test
    void aSignalSentDuringAnOutageArrivesAfterIt() {
        List<String> heard = new ArrayList<>();
        rig.server.service(ClusterSignals.class).on("test", heard::add);
        rig.run();
        broker.deaf(true);
        rig.await(rig.server.service(ClusterSignals.class).send("test", "missed"));
        broker.cut();
        broker.deaf(false);
        mend();

        assertThat(heard).containsExactly("missed");
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4, 5})
    void underRandomFaultsEveryMissingMessageHasAGapInItsPlace(int seed) {
        Random random = new Random(seed);
        int published = 0;
        for (int step = 0; step < 3000; step++) {
            switch (random.nextInt(24)) {
                case 0 -> broker.cut();
                case 1, 2, 3 -> broker.mend();
                case 4 -> broker.deaf(random.nextInt(3) == 0);
                case 5 -> broker.delayAnswers();
                case 6, 7, 8 -> broker.answer();
                case 9 -> restartSometimes(random);
                case 10, 11, 12, 13, 14 -> rig.run();
                default -> broker.behind().pubSub().publish(Publication.stored("a/b", Content.text("" + ++published)));
            }
        }
        broker.deaf(false);
        broker.answer();
        mend();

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
            broker.cut();
            broker.loseEverything();
        }
    }
}
