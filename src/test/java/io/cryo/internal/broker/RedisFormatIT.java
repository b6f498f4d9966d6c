package io.cryo.internal.broker;

import static io.cryo.internal.broker.BrokerNode.eventually;
import static io.cryo.internal.broker.BrokerNode.get;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cryo.support.TestRedis;
import io.cryo.topic.Position;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;

/** What lies in Redis, which docs/redis-format.md describes and nodes of other releases rely on. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class RedisFormatIT {
    private static final Duration LONG = Duration.ofMinutes(5);

    private final TestRedis redis = new TestRedis();
    private final BrokerNode node = new BrokerNode("cryo.broker=" + redis.url());
    private final Broker broker = node.broker;

    @BeforeEach
    void empty() {
        node.events();
        redis.call(commands ->
                commands.del(Stream.concat(keys().stream(), Stream.of("none")).toArray(String[]::new)));
    }

    @AfterAll
    void stop() {
        node.close();
        redis.close();
    }

    /** All but the nodes' state. */
    private List<String> keys() {
        return redis.call(commands -> commands.keys("*")).stream()
                .filter(key -> !key.endsWith(":v1:state"))
                .toList();
    }

    @Test
    void versionOneIsAsDocumented() {
        Content content = Content.json("{\"a\":1}").except("s 1").withMetadata(Map.of("ext", "x&y"));
        Position position = get(broker.pubSub()
                        .publish(Publication.stored("chat/1", content).withKey("k")))
                .position();
        get(broker.presence().join(new PresenceEntry("seat", "chat/1", "user 42", "{}"), LONG));
        get(broker.values().put("revoked", "key", "value", LONG));

        assertThat(keys())
                .containsExactlyInAnyOrder(
                        "cryo:v1:topic:chat/1",
                        "cryo:v1:topics",
                        "cryo:v1:log:chat/1",
                        "cryo:v1:logs",
                        "cryo:v1:sizes",
                        "cryo:v1:keys",
                        "cryo:v1:key:k:chat/1",
                        "cryo:v1:seats",
                        "cryo:v1:members:chat/1",
                        "cryo:v1:counts:chat/1",
                        "cryo:v1:value:revoked:key",
                        "cryo:v1:values:revoked");
        redis.call(commands -> {
            assertThat(commands.hgetall("cryo:v1:state")).containsKeys("era", "run", "replid");
            assertThat(commands.hgetall("cryo:v1:topic:chat/1"))
                    .containsOnlyKeys("epoch", "offset", "run", "era", "dropped")
                    .containsEntry("epoch", position.epoch())
                    .containsEntry("offset", "1");
            assertThat(commands.lindex("cryo:v1:log:chat/1", 0))
                    .matches("stored " + position.epoch() + " 1 \\d{13} \\Qjson except=s+1&m.ext=x%26y\n{\"a\":1}\\E");
            String size = "" + commands.lindex("cryo:v1:log:chat/1", 0).length();
            assertThat(commands.hgetall("cryo:v1:sizes")).isEqualTo(Map.of("chat/1", size, "", size));
            assertThat(commands.zrange("cryo:v1:keys", 0, -1)).containsExactly("k:chat/1");
            assertThat(commands.get("cryo:v1:key:k:chat/1")).isEqualTo(position.epoch() + " 1");
            assertThat(commands.hgetall("cryo:v1:members:chat/1")).isEqualTo(Map.of("user+42", "{}"));
            return assertThat(commands.zrange("cryo:v1:seats", 0, -1)).containsExactly("seat user+42 chat/1");
        });
    }

    @Test
    void aReaderPassesOverWhatItDoesNotKnow() {
        broker.pubSub().watch(TopicSelector.exact("a"));
        get(broker.sync());

        for (String event : List.of(
                "",
                "junk",
                "novel - 0 1 text \nx",
                "stored e x 1 text \nx",
                "whisper - 0 1 text novel=1 more\nknown")) {
            redis.call(commands -> commands.publish("cryo:v1:events:0:a", event));
        }

        assertThat(node.events()).containsExactly("known");
    }

    @Test
    void anEvictedOrDamagedLogIsNeverTakenForAWholeOne() {
        Position start = node.publish("b");
        node.publish("b", "1", "2", "3");

        redis.call(commands -> commands.lset("cryo:v1:log:b", 1, "damaged"));
        assertThat(node.history("b", start)).containsExactly("3");
        redis.call(commands -> commands.del("cryo:v1:log:b"));
        assertThat(get(broker.history().after("b", start)).covers(start)).isFalse();
        redis.call(commands -> commands.del("cryo:v1:topic:b"));
        assertThat(node.publish("b").epoch()).isNotEqualTo(start.epoch());
    }

    @Test
    void aClientsTextCannotForgeAKey() {
        List<String> names = List.of(
                "x",
                "x:",
                ":x",
                "k:x",
                "x y",
                "{x}",
                "x*",
                "x?",
                "../x",
                "x' --",
                "log:x",
                "cryo:v1:topic:x",
                "%s",
                "é");
        List<String> expected = new ArrayList<>(
                List.of("cryo:v1:seats", "cryo:v1:topics", "cryo:v1:logs", "cryo:v1:sizes", "cryo:v1:keys"));
        for (String name : names) {
            for (String key : List.of("k", "k:k")) {
                Publication publication =
                        Publication.stored(name, Content.text(name)).withKey(key);
                assertThat(get(broker.pubSub().publish(publication)).outcome()).isEqualTo(PublishResult.Outcome.SENT);
            }
            get(broker.presence().join(new PresenceEntry(RandomIds.next(), name, "m " + name, "null"), LONG));
            for (String kind : List.of("topic:", "log:", "key:k:", "key:k%3Ak:", "members:", "counts:")) {
                expected.add("cryo:v1:" + kind + name);
            }
        }

        assertThat(keys()).containsExactlyInAnyOrderElementsOf(expected);
        for (String name : names) {
            assertThat(node.history(name, Envelope.NO_POSITION)).containsExactly(name, name);
            assertThat(get(broker.presence().members(name)))
                    .singleElement()
                    .returns("m " + name, member -> member.id());
        }
    }

    @Test
    void subscribingToEverNewNamesCannotFillRedis() {
        try (BrokerNode small = new BrokerNode("cryo.broker=" + redis.url() + " cryo.broker.max-values=5")) {
            small.broker.history().position("used");
            Position used = small.publish("used", "1");

            for (int i = 0; i < 100; i++) {
                small.broker.history().position("unused" + i);
            }

            assertThat(get(small.broker.history().position("used"))).isEqualTo(used);
            assertThat(keys()).filteredOn(key -> key.contains("unused")).hasSize(5);
        }
    }

    @Test
    void publishingToEverNewNamesUnderEverNewKeysCannotFillRedis() {
        String limits = " cryo.broker.max-values=2 cryo.history.max-memory=10000";
        try (BrokerNode small = new BrokerNode("cryo.broker=" + redis.url() + limits)) {
            String orders = TopicSelector.internal("user-order").text();
            get(small.broker.pubSub().publish(new Publication(Envelope.Type.STORED, orders, Content.text(""), null)));
            for (int i = 0; i < 100; i++) {
                get(small.broker
                        .pubSub()
                        .publish(Publication.stored("new" + i, Content.text("x".repeat(900)))
                                .withKey("k")));
            }

            assertThat(keys()).filteredOn(key -> key.contains(":topic:")).hasSize(20);
            assertThat(keys()).filteredOn(key -> key.contains(":key:")).hasSize(20);
            assertThat(keys()).filteredOn(key -> key.contains(":log:new")).hasSize(10);
            assertThat(keys()).contains("cryo:v1:log:" + orders);
        }
    }

    @Test
    void largeValuesAreBoundedInTotalAndLeaveRoomForSmallOnes() {
        try (BrokerNode small = new BrokerNode("cryo.broker=" + redis.url() + " cryo.broker.max-value-memory=5000")) {
            String large = "x".repeat(2000);
            List.of("a", "b", "b").forEach(key -> get(small.broker.values().put("space", key, large, LONG)));

            assertThatThrownBy(() -> get(small.broker.values().put("space", "c", large, LONG)))
                    .hasMessageContaining("no room");
            get(small.broker.values().put("space", "small", "x", LONG));
            get(small.broker.values().take("space", "a"));
            get(small.broker.values().put("space", "c", large, Duration.ofMillis(1)));
            eventually(() -> get(small.broker.values().get("space", "c")).isEmpty());
            get(small.broker.values().put("space", "d", large, LONG));

            assertThat(redis.<Map<String, String>>call(commands -> commands.hgetall("cryo:v1:value-sizes:space")))
                    .isEqualTo(Map.of("b", "2000", "d", "2000", "", "4000"));
        }
    }

    @Test
    void aNodeSubscribesOnlyToWhatItWatches() {
        TopicSelector selector = TopicSelector.exact("c");
        broker.pubSub().watch(selector);
        get(broker.sync());
        assertThat(subscribersOf("c")).isEqualTo(1);
        assertThat(subscribersOf("d")).isZero();

        broker.pubSub().unwatch(selector);

        eventually(() -> subscribersOf("c") == 0);
    }

    private long subscribersOf(String topic) {
        return redis.call(commands -> commands.publish("cryo:v1:events:0:" + topic, ""));
    }

    @Test
    void otherDatabasesAndPrefixesAreApartAndEverythingUnusedExpires() {
        broker.pubSub().watch(TopicSelector.exact("e"));
        String brief = " cryo.history.max-age=50ms cryo.history.keep-position=50ms";
        try (BrokerNode database = new BrokerNode("cryo.broker=" + redis.url() + "/1");
                BrokerNode prefix =
                        new BrokerNode("cryo.broker=" + redis.url() + " cryo.broker.prefix=other" + brief)) {
            database.publish("e", "elsewhere");
            prefix.broker
                    .pubSub()
                    .publish(Publication.stored("e", Content.text("elsewhere")).withKey("k"));
            prefix.broker.values().put("space", "key", "value", Duration.ofMillis(50));
            get(prefix.broker.presence().join(new PresenceEntry("seat", "e", "member", "null"), Duration.ofMillis(50)));

            assertThat(node.events()).isEmpty();
            eventually(() -> keys().isEmpty());
            assertThat(redis.<Long>call(commands -> commands.ttl("other:v1:state")))
                    .isBetween(1L, 60L);
        }
    }
}
