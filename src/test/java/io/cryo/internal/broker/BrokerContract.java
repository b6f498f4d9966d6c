package io.cryo.internal.broker;

import static io.cryo.internal.broker.BrokerNode.eventually;
import static io.cryo.internal.broker.BrokerNode.get;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cryo.internal.broker.PublishResult.Outcome;
import io.cryo.topic.Member;
import io.cryo.topic.Position;
import io.cryo.topic.TopicException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletionStage;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;

/** What every broker promises. The tests share one broker, each with topics of its own. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class BrokerContract {
    private static final int MAX_VALUES = 20;
    private static final Duration LONG = Duration.ofMinutes(5);
    private static final Duration BRIEF = Duration.ofMillis(50);

    private BrokerNode node;
    private Broker broker;
    private String topic;

    /** A broker that shares nothing with any other. */
    abstract BrokerNode start(String settings);

    @BeforeAll
    void startBroker() {
        node = start("cryo.history.max-messages=3 cryo.history.max-memory=1MiB cryo.broker.max-values=" + MAX_VALUES);
        broker = node.broker;
    }

    @AfterAll
    void stopBroker() {
        // There is none if the tests were skipped.
        if (node != null) {
            node.close();
        }
    }

    @BeforeEach
    void freshTopic() {
        topic = RandomIds.next();
        node.events();
    }

    private PresenceEntry entry(String member, String info) {
        return new PresenceEntry(RandomIds.next(), topic, member, info);
    }

    @Test
    void offsetsCountFromOneWithinAnEpoch() {
        Position empty = get(broker.history().position(topic));

        assertThat(empty.offset()).isZero();
        assertThat(get(broker.pubSub().publish(Publication.stored(topic, Content.text("a")))))
                .isEqualTo(new PublishResult(Outcome.SENT, new Position(empty.epoch(), 1)));
        assertThat(node.publish(topic, "b")).isEqualTo(new Position(empty.epoch(), 2));
    }

    @Test
    void aWatchIsLiveForTheVeryNextCall() {
        for (int i = 0; i < 200; i++) {
            broker.pubSub().watch(TopicSelector.exact(topic + i));
            broker.pubSub().publish(Publication.stored(topic + i, Content.text("" + i)));
        }

        assertThat(node.events())
                .isEqualTo(IntStream.range(0, 200).mapToObj(String::valueOf).toList());
    }

    @Test
    void concurrentPublishersGetOneOrder() {
        broker.pubSub().watch(TopicSelector.exact(topic));

        IntStream.range(0, 1000)
                .parallel()
                .forEach(i -> broker.pubSub().publish(Publication.stored(topic, Content.text("x"))));

        assertThat(LongStream.generate(() -> node.next().position().offset()).limit(1000))
                .isEqualTo(LongStream.rangeClosed(1, 1000).boxed().toList());
    }

    @Test
    void everythingThatAMessageCarriesComesBackLiveAndFromTheHistory() {
        broker.pubSub().watch(TopicSelector.exact(topic));
        List<Content> contents = List.of(
                Content.text("two\nlines é\ud83d\ude00").except("a b&c=\n"),
                Content.json("{\"a\":[1]}").withMetadata(Map.of("ext", "{\"x\":\"a b&\n\"}", "except", "", "", "=")),
                Content.bytes(new byte[] {0, '\n', -1, ' '}));
        long before = System.currentTimeMillis();

        contents.forEach(content -> broker.pubSub().publish(Publication.stored(topic, content)));

        assertThat(List.of(node.next(), node.next(), node.next()))
                .extracting(Envelope::content)
                .isEqualTo(contents);
        assertThat(get(broker.history().after(topic, Envelope.NO_POSITION)).messages())
                .allMatch(
                        message -> message.timeMillis() >= before && message.timeMillis() <= System.currentTimeMillis())
                .extracting(Envelope::content)
                .isEqualTo(contents);
    }

    @Test
    void onlyWatchedTopicsArriveAndEachEventOnce() {
        for (String selector : List.of("/a/1", "/a/*", "/a/**", "/b/*")) {
            broker.pubSub().watch(TopicSelector.parse(topic + selector));
        }

        for (String name : List.of("/a/1", "/a/2", "/a/2/x", "/a", "/a/", "/b/1", "/b/1/x", "/c")) {
            node.publish(topic + name, name);
        }
        for (int i = 0; i < 2; i++) {
            broker.pubSub().publish(Publication.whisper(topic + "/a/2", Content.text("same")));
        }

        assertThat(node.events()).containsExactly("/a/1", "/a/2", "/a/2/x", "/b/1", "same", "same");
    }

    @Test
    void globCharactersInANameAreJustText() {
        broker.pubSub().watch(TopicSelector.parse(topic + "[a-z]?\\*/*"));
        broker.pubSub().watch(TopicSelector.exact(topic + "/*"));

        for (String name : List.of("ab*/1", "[a-z]?\\*/1", "/1", "/*")) {
            node.publish(topic + name, name);
        }

        assertThat(node.events()).containsExactly("[a-z]?\\*/1", "/*");
    }

    @Test
    void watchesAreCounted() {
        TopicSelector selector = TopicSelector.exact(topic);
        broker.pubSub().watch(selector);
        broker.pubSub().watch(selector);
        broker.pubSub().unwatch(selector);
        node.publish(topic, "heard");
        assertThat(node.events()).containsExactly("heard");

        broker.pubSub().unwatch(selector);
        node.publish(topic, "unheard");

        assertThat(node.events()).isEmpty();
    }

    @Test
    void historyIsBoundedByCount() {
        Position first = node.publish(topic, "1");
        Position second = node.publish(topic, "2");
        Position newest = node.publish(topic, "3", "4", "5");

        assertThat(node.history(topic, first)).containsExactly("3", "4", "5");
        assertThat(get(broker.history().after(topic, first)).covers(first)).isFalse();
        assertThat(get(broker.history().after(topic, second)).covers(second)).isTrue();
        assertThat(node.history(topic, new Position(newest.epoch(), 4))).containsExactly("5");
        assertThat(node.history(topic, new Position("other", 4))).containsExactly("3", "4", "5");
        assertThat(node.history(topic, newest)).isEmpty();
        assertThat(node.history(topic, new Position(newest.epoch(), Long.MAX_VALUE)))
                .isEmpty();
    }

    @Test
    void historyIsBoundedByMemory() {
        broker.pubSub().watch(TopicSelector.exact(topic));
        String large = "x".repeat(400 << 10);

        node.publish(topic, large + 1, large + 2, large + 3);

        // The many small messages of other tests go first, which may take several steps.
        eventually(() -> node.history(topic, Envelope.NO_POSITION).size() < 3);
        assertThat(node.history(topic, Envelope.NO_POSITION))
                .extracting(text -> text.substring(large.length()))
                .containsExactly("2", "3");
    }

    @Test
    void theMemoryBoundIsOnAllTopicsTogether() {
        broker.pubSub().watch(TopicSelector.exact(topic));
        String large = "x".repeat(400 << 10);
        node.publish(topic, large + 1, large + 2);
        long publishedFirst = node.next().timeMillis();
        eventually(() -> System.currentTimeMillis() > publishedFirst + 1);

        node.publish(topic + "/other", large + 3);

        eventually(() -> node.history(topic, Envelope.NO_POSITION).size() < 2);
        History left = get(broker.history().after(topic, Envelope.NO_POSITION));
        assertThat(left.start().offset()).isEqualTo(1);
        assertThat(left.lostUntilMillis()).isEqualTo(publishedFirst);
        assertThat(get(broker.history().after(topic + "/other", Envelope.NO_POSITION))
                        .lostUntilMillis())
                .isZero();
    }

    @Test
    void messagesAndKeysExpireAndThenThePositionOfAnUnwatchedTopic() {
        try (BrokerNode brief = start("cryo.history.max-age=100ms cryo.history.keep-position=8s")) {
            Publication keyed = Publication.stored("watched", Content.text("1")).withKey("k");
            brief.broker.pubSub().watch(TopicSelector.exact("watched"));
            Position watched = get(brief.broker.pubSub().publish(keyed)).position();
            eventually(() -> brief.history("watched", Envelope.NO_POSITION).isEmpty());
            List<Position> unwatched = new ArrayList<>();
            for (int i = 0; i < 1500; i++) {
                unwatched.add(get(brief.broker.history().position("unwatched" + i)));
            }

            // Asking for a position keeps it alive, so each poll asks for another topic.
            eventually(() -> !get(brief.broker.history().position("unwatched" + (unwatched.size() - 1)))
                    .equals(unwatched.remove(unwatched.size() - 1)));

            assertThat(get(brief.broker.pubSub().publish(keyed)).position())
                    .isEqualTo(new Position(watched.epoch(), 2));
        }
    }

    @Test
    void aKeyPublishesOncePerTopicEvenAfterItsMessageHasLeftTheHistory() {
        broker.pubSub().watch(TopicSelector.exact(topic));
        Publication keyed = Publication.stored(topic, Content.text("once")).withKey("k");
        Position first = get(broker.pubSub().publish(keyed)).position();
        node.publish(topic, "2", "3", "4");

        assertThat(get(broker.pubSub().publish(keyed))).isEqualTo(new PublishResult(Outcome.DUPLICATE, first));
        assertThat(get(broker.pubSub()
                                .publish(Publication.stored(topic + 2, keyed.content())
                                        .withKey("k")))
                        .outcome())
                .isEqualTo(Outcome.SENT);
        assertThat(node.events()).containsExactly("once", "2", "3", "4");
    }

    @Test
    void unstoredMessagesAndWhispersSkipTheHistory() {
        broker.pubSub().watch(TopicSelector.exact(topic));
        Position stored = node.publish(topic, "stored");
        broker.pubSub().publish(Publication.unstored(topic, Content.text("unstored")));
        broker.pubSub().publish(Publication.whisper(topic, Content.text("whisper")));

        assertThat(List.of(node.next(), node.next(), node.next()))
                .extracting(event -> Map.entry(event.type(), event.position()))
                .containsExactly(
                        Map.entry(Envelope.Type.STORED, stored),
                        Map.entry(Envelope.Type.TRANSIENT, stored),
                        Map.entry(Envelope.Type.WHISPER, Envelope.NO_POSITION));
        assertThat(node.history(topic, Envelope.NO_POSITION)).containsExactly("stored");
    }

    @Test
    void aMemberJoinsWithItsFirstEntryAndLeavesWithItsLast() {
        broker.pubSub().watch(TopicSelector.exact(topic));
        PresenceEntry first = entry("user 1&é", "1");
        PresenceEntry second = entry("user 1&é", "2");

        List.of(first, second, second, entry("a", "null"))
                .forEach(entry -> broker.presence().join(entry, LONG));
        broker.presence().renew(List.of(first), LONG);
        assertThat(get(broker.presence().members(topic)))
                .containsExactly(new Member("a", "null"), new Member("user 1&é", "2"));
        broker.presence().leave(first);
        broker.presence().leave(first);
        assertThat(node.events()).containsExactly("+user 1&é", "+a");
        broker.presence().leave(second);

        assertThat(node.events()).containsExactly("-user 1&é");
        assertThat(get(broker.presence().members(topic))).extracting(Member::id).containsExactly("a");
    }

    @Test
    void anExpiredEntryLeavesOnceAndARenewalAddsItAgain() {
        broker.pubSub().watch(TopicSelector.exact(topic));
        PresenceEntry expiring = entry("a", "{}");
        broker.presence().join(entry("b", "{}"), LONG);
        broker.presence().join(expiring, LONG);
        broker.presence().renew(List.of(expiring), BRIEF);

        eventually(() -> get(broker.presence().members(topic)).size() == 1);
        broker.presence().leave(expiring);
        broker.presence().renew(List.of(expiring), LONG);

        assertThat(node.events()).containsExactly("+b", "+a", "-a", "+a");
    }

    @Test
    void aValueIsTakenOnce() {
        get(broker.values().put(topic, "k", "é\n", LONG));
        assertThat(get(broker.values().get(topic, "k"))).contains("é\n");
        assertThat(get(broker.values().get(topic + "other", "k"))).isEmpty();

        List<CompletionStage<Optional<String>>> takes = IntStream.range(0, 20)
                .parallel()
                .mapToObj(i -> broker.values().take(topic, "k"))
                .toList();

        assertThat(takes.stream().flatMap(take -> get(take).stream())).containsExactly("é\n");
    }

    @Test
    void longHistoriesAndMemberListsComeBackWhole() {
        try (BrokerNode roomy = start("cryo.history.max-messages=350")) {
            Position start = roomy.publish("long");
            String[] texts = IntStream.range(0, 350)
                    .mapToObj(i -> i + (i % 50 == 0 ? "x".repeat(200 << 10) : ""))
                    .toArray(String[]::new);
            roomy.publish("long", texts);
            List<Member> members = IntStream.range(1000, 2000)
                    .mapToObj(i -> new Member("" + i, "" + i))
                    .toList();
            members.forEach(member -> roomy.broker
                    .presence()
                    .join(new PresenceEntry(RandomIds.next(), "long", member.id(), member.info()), LONG));

            assertThat(get(roomy.broker.presence().members("long"))).isEqualTo(members);
            assertThat(get(roomy.broker.history().allOrNoneAfter("long", start)).messages())
                    .extracting(message -> message.payload().asText())
                    .containsExactly(texts);
            roomy.publish("long", "one too many");
            assertThat(get(roomy.broker.history().allOrNoneAfter("long", start)).messages())
                    .isEmpty();
            assertThat(roomy.history("long", start)).hasSize(350);
        }
    }

    @Test
    void historyByTimeLeavesOlderMessagesOut() {
        broker.pubSub().watch(TopicSelector.exact(topic));
        node.publish(topic, "old");
        long after = node.next().timeMillis() + 1;
        eventually(() -> System.currentTimeMillis() > after);
        Position newest = node.publish(topic, "new");

        History recent = get(broker.history().since(topic, after));

        assertThat(recent.messages()).extracting(Envelope::position).containsExactly(newest);
        assertThat(recent.lostUntilMillis()).isZero();
        assertThat(get(broker.history().since(topic, Long.MAX_VALUE)).start()).isEqualTo(newest);
    }

    @Test
    void endingTheEpochsSparesKeysAndTheServersOwnTopics() {
        String own = TopicSelector.internal(topic).text();
        Position ownBefore = get(broker.history().position(own));
        Publication keyed = Publication.stored(topic, Content.text("x")).withKey("k");
        Position before = get(broker.pubSub().publish(keyed)).position();

        get(broker.history().endEpochs());

        eventually(() -> node.epochEnds.get() == 1);
        assertThat(get(broker.history().after(topic, before)).covers(before)).isFalse();
        assertThat(get(broker.pubSub().publish(keyed))).isEqualTo(new PublishResult(Outcome.DUPLICATE, before));
        assertThat(get(broker.history().position(own))).isEqualTo(ownBefore);
    }

    @Test
    void aLoneSurrogateSurvivesInDataMetadataAndValues() {
        String cut = "a\ud83d-\ude00\ud83d\ude00\ufffd";
        Content content = Content.string(cut).withMetadata(Map.of("name", cut));
        broker.pubSub().watch(TopicSelector.exact(topic));

        broker.pubSub().publish(Publication.stored(topic, content));
        broker.values().put(topic, "k", cut, LONG);

        Content heard = node.next().content();
        assertThat(heard.asJson()).isEqualTo("\"a\\ud83d-\\ude00\ud83d\ude00\ufffd\"");
        assertThat(heard.metadata()).containsEntry("name", cut);
        assertThat(get(broker.values().get(topic, "k"))).contains(cut);
    }

    @Test
    void noEventIsLostOrRepeatedWhilePatternsComeAndWiden() {
        try (BrokerNode fresh = start("")) {
            fresh.broker.pubSub().watch(TopicSelector.exact("user/0/x"));
            List<String> expected = new ArrayList<>();
            for (int i = 0; i < 120; i++) {
                fresh.broker.pubSub().watch(TopicSelector.parse(i < 60 ? "user/" + i + "/*" : i + "/**"));
                for (String name : List.of("user/0/x", i < 60 ? "user/" + i + "/y" : i + "/y/z")) {
                    expected.add(i + " " + name);
                    fresh.broker.pubSub().publish(Publication.stored(name, Content.text(i + " " + name)));
                }
                fresh.broker.pubSub().publish(Publication.stored("user/unwatched", Content.text("unwatched")));
                if (i % 7 == 0) {
                    get(fresh.broker.sync());
                }
            }

            assertThat(fresh.events()).isEqualTo(expected);
        }
    }

    @Test
    void aLeaseHasOneHolderUntilItIsGivenUpOrExpires() {
        assertThat(get(broker.values().claim(topic, "k", "a", LONG))).isTrue();
        assertThat(get(broker.values().claim(topic, "k", "b", LONG))).isFalse();
        assertThat(get(broker.values().claim(topic, "k", "b", Duration.ZERO))).isFalse();
        assertThat(get(broker.values().claim(topic, "k", "a", LONG))).isTrue();

        get(broker.values().claim(topic, "k", "a", Duration.ZERO));

        assertThat(get(broker.values().claim(topic, "k", "b", BRIEF))).isTrue();
        eventually(() -> get(broker.values().claim(topic, "k", "a", LONG)));
    }

    @Test
    void aFullSpaceRefusesNewValuesUntilOneExpires() {
        get(broker.values().put(topic, "a", "1", LONG));
        get(broker.values().put(topic, "b", "1", LONG));
        IntStream.range(2, MAX_VALUES).forEach(i -> get(broker.values().put(topic, "filler" + i, "1", LONG)));

        assertThatThrownBy(() -> get(broker.values().put(topic, "c", "1", LONG)))
                .cause()
                .isInstanceOfSatisfying(
                        TopicException.class,
                        failure -> assertThat(failure.reason()).isEqualTo(TopicException.Reason.LIMIT));
        get(broker.values().put(topic + "other", "c", "1", LONG));
        get(broker.values().put(topic, "b", "2", BRIEF));
        eventually(() -> get(broker.values().get(topic, "b")).isEmpty());
        get(broker.values().put(topic, "c", "1", LONG));

        assertThat(get(broker.values().get(topic, "a"))).contains("1");
    }
}
