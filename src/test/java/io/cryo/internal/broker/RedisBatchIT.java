package io.cryo.internal.broker;

import static io.cryo.internal.broker.BrokerNode.get;
import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.internal.broker.PublishResult.Outcome;
import io.cryo.support.TestRedis;
import io.cryo.topic.Position;
import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletionStage;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;

/** Publishes that wait while Redis is busy share a script call, and each keeps its own place and result. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class RedisBatchIT {
    @AutoClose
    private final TestRedis redis = new TestRedis();

    @AutoClose
    private final BrokerNode node = new BrokerNode("cryo.broker=" + redis.url() + " cryo.history.max-messages=5");

    private final Broker broker = node.broker;
    private String topic;

    @BeforeEach
    void watchFreshTopics() {
        topic = RandomIds.next() + "/";
        broker.pubSub().watch(TopicSelector.parse(topic + "*"));
        node.events();
    }

    private Publication stored(String name, String text) {
        return Publication.stored(topic + name, Content.text(text));
    }

    /** Makes calls while Redis holds back an earlier publish, so that the publishes among them have to gather. */
    private <T> T whilePaused(BrokerNode publisher, Supplier<T> calls) {
        redis.run("CLIENT PAUSE 600000 WRITE");
        try {
            // A sweep between two publishes would split their batch.
            synchronized (publisher.recurringTasks) {
                publisher.broker.pubSub().publish(Publication.whisper("in-flight", Content.text("")));
                return calls.get();
            }
        } finally {
            redis.run("CLIENT UNPAUSE");
        }
    }

    /** The results in order, with null for a publish that has failed. */
    private List<PublishResult> publishTogether(BrokerNode publisher, Stream<Publication> publications) {
        return whilePaused(
                        publisher,
                        () -> publications
                                .map(publisher.broker.pubSub()::publish)
                                .toList())
                .stream()
                .map(result -> get(result.exceptionally(failure -> null)))
                .toList();
    }

    private long callsOf(String command) {
        return Long.parseLong("0" + redis.info("cmdstat_" + command).replaceAll("calls=(\\d+),.*", "$1"));
    }

    /** Checks that the recorded size of each log, and their total, are the true ones. Returns the total. */
    private long assertSizesAreTrue(String prefix) {
        return redis.call(commands -> {
            Map<String, String> expected = new HashMap<>();
            long total = 0;
            for (String key : commands.keys(prefix + ":v1:log:*")) {
                long size = String.join("", commands.lrange(key, 0, -1)).length();
                expected.put(key.replace(prefix + ":v1:log:", ""), "" + size);
                total += size;
            }
            expected.put("", "" + total);
            assertThat(commands.hgetall(prefix + ":v1:sizes")).isEqualTo(expected);
            return total;
        });
    }

    @Test
    void aTopicsMessagesShareItsCommandsWithinTheBoundsOfABatch() {
        redis.run("CONFIG RESETSTAT");
        List<PublishResult> results =
                publishTogether(node, IntStream.rangeClosed(1, 250).mapToObj(i -> stored("a", "" + i)));

        assertThat(callsOf("rpush")).isEqualTo(3);
        assertThat(callsOf("lpop")).isEqualTo(3);
        assertThat(results.stream().map(result -> result.position().offset()))
                .isEqualTo(LongStream.rangeClosed(1, 250).boxed().toList());
        assertThat(node.events()).hasSize(250);
        assertThat(node.history(topic + "a", Envelope.NO_POSITION)).containsExactly("246", "247", "248", "249", "250");

        redis.run("CONFIG RESETSTAT");
        publishTogether(
                node, Stream.generate(() -> stored("a", "x".repeat(10_000))).limit(9));

        assertThat(callsOf("rpush")).isEqualTo(3);
        assertSizesAreTrue("cryo");
    }

    @Test
    void oneCallDropsOnlySoManyBytesAndLaterOnesDropTheRest() {
        String log = "cryo:v1:log:" + topic + "a";
        node.publish(topic + "a", Collections.nCopies(5, "x".repeat(200 << 10)).toArray(String[]::new));

        publishTogether(node, Stream.generate(() -> stored("a", "small")).limit(5));
        assertThat(redis.run("LLEN " + log)).containsExactly(8L);
        node.publish(topic + "a", "1");
        node.publish(topic + "a", "2");

        assertThat(node.history(topic + "a", Envelope.NO_POSITION))
                .containsExactly("small", "small", "small", "1", "2");
        assertSizesAreTrue("cryo");
    }

    @Test
    void aPublishDropsTheMessagesThatAreTooOld() {
        String log = "cryo:v1:log:" + topic + "a";
        node.publish(topic + "a", "1", "2", "3");
        for (int at : List.of(0, 1)) {
            redis.call(commands ->
                    commands.lset(log, at, commands.lindex(log, at).replaceFirst(" \\d{13} ", " 1000000000000 ")));
        }

        node.publish(topic + "a", "4");

        assertThat(redis.run("LLEN " + log)).containsExactly(2L);
        assertSizesAreTrue("cryo");
    }

    @Test
    void manyTopicsShareTheIndexesAndKeepOneOrder() {
        List<String> texts = IntStream.range(0, 100).mapToObj(String::valueOf).toList();
        redis.run("CONFIG RESETSTAT");

        List<PublishResult> results =
                publishTogether(node, texts.stream().map(text -> stored("" + Integer.parseInt(text) % 40, text)));

        assertThat(callsOf("zadd")).isEqualTo(2);
        assertThat(node.events()).isEqualTo(texts);
        assertThat(results.stream().map(result -> result.position().epoch()).distinct())
                .hasSize(40);
        assertThat(results.get(99).position()).isEqualTo(get(broker.history().position(topic + "19")));
        assertThat(node.history(topic + "19", Envelope.NO_POSITION)).containsExactly("19", "59", "99");
        assertSizesAreTrue("cryo");
    }

    @Test
    void otherCallsAndOtherTypesKeepTheirPlaceBetweenPublishes() {
        CompletionStage<Position> between = whilePaused(node, () -> {
            broker.pubSub().publish(stored("a", "1"));
            broker.pubSub().publish(stored("a", "2"));
            CompletionStage<Position> position = broker.history().position(topic + "a");
            broker.pubSub().publish(stored("a", "3"));
            broker.presence().join(new PresenceEntry(topic, topic + "a", "member", "null"), Duration.ofMinutes(5));
            for (String text : List.of("t1", "t2")) {
                broker.pubSub().publish(Publication.unstored(topic + text, Content.text(text)));
            }
            for (String text : List.of("w1", "w2")) {
                broker.pubSub().publish(Publication.whisper(topic + text, Content.text(text)));
            }
            broker.pubSub().publish(stored("a", "4"));
            return position;
        });

        assertThat(get(between).offset()).isEqualTo(2);
        assertThat(node.events()).containsExactly("1", "2", "3", "+member", "t1", "t2", "w1", "w2", "4");
    }

    @Test
    void aKeyPublishesOnceAlsoWithinABatch() {
        Position earlier =
                get(broker.pubSub().publish(stored("a", "1").withKey("old"))).position();

        List<PublishResult> results = publishTogether(
                node,
                Stream.of(
                        stored("a", "2").withKey("new"),
                        stored("a", "again").withKey("old"),
                        stored("a", "again").withKey("new"),
                        stored("b", "other topic").withKey("new"),
                        stored("a", "3")));

        assertThat(results.subList(1, 3))
                .containsExactly(
                        new PublishResult(Outcome.DUPLICATE, earlier),
                        new PublishResult(Outcome.DUPLICATE, results.get(0).position()));
        assertThat(get(broker.pubSub().publish(stored("a", "later").withKey("new"))))
                .isEqualTo(results.get(2));
        assertThat(node.events()).containsExactly("1", "2", "other topic", "3");
    }

    @Test
    void aTopicThatRedisRefusesFailsOnlyItsOwnPublishes() {
        node.publish(topic + "broken");
        redis.run("SET cryo:v1:log:" + topic + "broken not-a-list");

        List<PublishResult> results;
        // After a refusal a node sends a probe, which other tests would count among the shared node's commands.
        try (BrokerNode own = new BrokerNode("cryo.broker=" + redis.url())) {
            results = publishTogether(own, Stream.of(stored("a", "1"), stored("broken", "x"), stored("b", "2")));
        }
        redis.run("DEL cryo:v1:log:" + topic + "broken");

        assertThat(results.stream().map(Objects::nonNull)).containsExactly(true, false, true);
        assertThat(node.events()).containsExactly("1", "2");
        assertThat(node.publish(topic + "broken", "first").offset()).isEqualTo(1);
    }

    @Test
    void aFullRedisTakesACommandForAUserAndNothingBesideIt() {
        String commands = TopicSelector.internal(TopicSelector.USER_COMMANDS).text();
        Publication command = new Publication(Envelope.Type.STORED, commands, Content.text(""), null);
        List<PublishResult> results;
        try (BrokerNode own = new BrokerNode("cryo.broker=" + redis.url() + " cryo.broker.prefix=full")) {
            own.publish(topic + "a", "known");
            redis.run("CONFIG SET maxmemory 1");
            results = publishTogether(own, Stream.of(command, stored("a", "1"), stored("b", "2"), command));
            assertThat(own.broker.problem()).get().asString().contains("full");
        } finally {
            redis.run("CONFIG SET maxmemory 0");
        }

        assertThat(results.stream().map(Objects::nonNull)).containsExactly(true, false, false, true);
    }

    @Test
    void theBoundsOnAllTopicsHoldForABatch() {
        String limits = " cryo.broker.prefix=small cryo.history.max-memory=5000 cryo.broker.max-values=3";
        try (BrokerNode small = new BrokerNode("cryo.broker=" + redis.url() + limits)) {
            publishTogether(
                    small,
                    IntStream.range(0, 400)
                            .mapToObj(i -> stored("" + i / 4, "x".repeat(100)).withKey("" + i)));

            assertThat(assertSizesAreTrue("small")).isBetween(4800L, 5000L);
            assertThat(redis.run("KEYS small:v1:topic:*")).hasSize(30);
            assertThat(redis.run("KEYS small:v1:key:*")).hasSize(30);
        }
    }
}
