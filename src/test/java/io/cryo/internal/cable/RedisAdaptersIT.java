package io.cryo.internal.cable;

import static io.cryo.internal.cable.FakeCableClient.json;
import static io.cryo.internal.cable.RedisNode.GAP;
import static io.cryo.internal.cable.RedisNode.awaitLast;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.cryo.internal.json.Json;
import io.cryo.support.CapturedLog;
import io.cryo.support.TestRedis;
import io.cryo.topic.Message;
import io.cryo.topic.Position;
import io.lettuce.core.Consumer;
import io.lettuce.core.KillArgs;
import io.lettuce.core.XGroupCreateArgs;
import io.lettuce.core.XReadArgs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Broadcasts that other programs send through a real Redis. */
@Timeout(value = 180, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
@SuppressWarnings("try") // Tests stop nodes early, and keep others only for what they read.
class RedisAdaptersIT {
    private static final String CHANNEL = "__anycable__";

    private final CapturedLog log = new CapturedLog();
    private final TestRedis redis = new TestRedis();

    @AfterEach
    void stop() {
        redis.close();
        log.close();
    }

    private static List<String> numbers(int from, int until) {
        return IntStream.range(from, until).mapToObj(Integer::toString).toList();
    }

    private void sendRaw(String adapter, List<String> payloads) {
        redis.call(commands -> {
            payloads.forEach(payload -> {
                switch (adapter) {
                    case "redis" -> commands.publish(CHANNEL, payload);
                    case "redisx" -> commands.xadd(CHANNEL, Map.of("payload", payload));
                    default -> commands.publish("a", payload);
                }
            });
            return true;
        });
    }

    /** Broadcasts the numbers to the stream {@code a} through that adapter. */
    private void send(String adapter, List<String> numbers) {
        sendRaw(
                adapter,
                numbers.stream()
                        .map(n -> adapter.equals("rails") ? n : json("{'stream':'a','data':'" + n + "'}"))
                        .toList());
    }

    @ParameterizedTest
    @ValueSource(strings = {"redis", "redisx", "rails"})
    void eachBroadcastArrivesOnceAndInOrderAndAChangeOfReaderLosesNoneInSilence(String adapter) {
        try (RedisNode reader = new RedisNode(redis.url(), adapter);
                RedisNode other = new RedisNode(redis.url(), adapter)) {
            Position start = other.position("a");
            List<List<String>> heard = List.of(reader.listen("a"), other.listen("a"));
            send(adapter, numbers(0, 500));
            heard.forEach(each -> awaitLast(each, "499"));
            List<String> history = other.listen("a", start);
            awaitLast(history, "499");
            assertThat(List.of(heard.get(0), heard.get(1), history)).containsOnly(numbers(0, 500));
            Position before = other.position("a");

            reader.close();
            if (!adapter.equals("redisx")) {
                awaitLast(history, GAP);
            }
            send(adapter, numbers(500, 502));
            awaitLast(history, "501");
            List<String> resumed = other.listen("a", before);

            if (adapter.equals("redisx")) {
                assertThat(history).isEqualTo(numbers(0, 502));
                await().atMost(Duration.ofSeconds(30)).until(() -> redis.call(commands -> commands.xlen(CHANNEL)) == 0);
            } else {
                assertThat(history.subList(500, history.size())).containsExactly(GAP, "500", "501");
                awaitLast(resumed, GAP);
            }
        }
    }

    @Test
    @Tag("wide")
    void aLostLinkToAnotherRedisGivesAGapAndHasUsersAuthorizedAfresh() throws Exception {
        try (RedisNode node = new RedisNode("memory", "redis", "cryo.cable.redis", redis.url())) {
            List<String> heard = node.listen("a");
            Stream<String> events = node.events("7", "a");

            redis.call(commands -> commands.clientKill(KillArgs.Builder.typePubsub()));
            awaitLast(heard, GAP);
            send("redis", List.of("1"));
            awaitLast(heard, "1");

            assertThat(heard).containsExactly(GAP, "1");
            assertThat(events).anyMatch(line -> line.contains(json("'reconnect':true")));
            assertThat(log.text()).contains("Cannot read broadcasts on the channel __anycable__");
        }
    }

    @Test
    @Tag("wide")
    @SuppressWarnings("unchecked") // Lettuce takes its stream offsets as generic varargs.
    void whatAnotherConsumerLeftPendingComesFirstAndIsNotPublishedTwice() {
        try (RedisNode bystander = new RedisNode(redis.url(), "http")) {
            List<String> heard = bystander.listen("a");
            redis.call(commands -> commands.xgroupCreate(
                    XReadArgs.StreamOffset.latest(CHANNEL), "bx", XGroupCreateArgs.Builder.mkstream()));
            send("redisx", numbers(0, 100));
            String firstId = redis.call(commands -> commands.xreadgroup(
                            Consumer.from("bx", "crashed"), XReadArgs.StreamOffset.lastConsumed(CHANNEL)))
                    .get(0)
                    .getId();
            bystander
                    .topics()
                    .get("a")
                    .publish(Message.json("0").withKey("redisx " + CHANNEL + " " + firstId + " 0"))
                    .toCompletableFuture()
                    .join();
            send("redisx", numbers(100, 102));

            try (RedisNode reader = new RedisNode(redis.url(), "redisx")) {
                awaitLast(heard, "101");
            }

            assertThat(heard).isEqualTo(numbers(0, 102));
        }
    }

    @Test
    @Tag("wide")
    void aStreamThatRedisHasLostGivesAGap() {
        try (RedisNode node = new RedisNode("memory", "redisx", "cryo.cable.redis", redis.url())) {
            List<String> heard = node.listen("a");

            redis.kill();
            redis.start();
            send("redisx", List.of("1"));
            awaitLast(heard, "1");

            assertThat(heard).containsExactly(GAP, "1");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"redis", "redisx"})
    @Tag("wide")
    void aBadEntryCostsOnlyItselfAndCommandsAreObeyed(String adapter) throws Exception {
        try (RedisNode node = new RedisNode(
                redis.url(), adapter, "cryo.topics.max-message-size", "1KiB", "cryo.topics.max-pending", "2KiB")) {
            List<String> heard = node.listen("a");
            Stream<String> events = node.events("7", "b");
            String batch = numbers(0, 50).stream()
                    .map(n -> "{'stream':'a','data':'" + n + "'}")
                    .collect(Collectors.joining(","));

            sendRaw(
                    adapter,
                    List.of(
                            "no JSON",
                            json("[{'stream':''},{'stream':'a','data':'" + "x".repeat(2000) + "'}," + batch + "]"),
                            json("{'command':'disconnect','payload':{'identifier':'7','reconnect':false}}")));

            assertThat(events).contains(json("data: {'type':'disconnect','reason':'remote','reconnect':false}"));
            awaitLast(heard, "49");
            assertThat(heard).isEqualTo(numbers(0, 50));
            assertThat(log.text()).contains("Dropped a broadcast of the " + adapter + " adapter");
        }
    }

    @Test
    @Tag("wide")
    void railsTakesOnlyTheChannelsUnderItsPrefixWhichIsPlainText() {
        try (RedisNode node = new RedisNode(redis.url(), "rails", "cryo.cable.rails-channel-prefix", "shop[1]*")) {
            List<String> heard = node.listen("a");

            for (String channel : List.of("a", "shop1:a", "shop[1]x:a", "shop[1]*:a")) {
                redis.call(commands -> commands.publish(channel, Json.quote(channel)));
            }
            awaitLast(heard, "shop[1]*:a");

            assertThat(heard).hasSize(1);
        }
    }

    @Test
    @Tag("wide")
    void withoutAPrefixRailsPassesOverOurOwnChannelsAndAnyCables() {
        try (RedisNode node = new RedisNode(redis.url(), "rails")) {
            List<String> topics = new CopyOnWriteArrayList<>();
            node.topics()
                    .matching("**")
                    .listen(message -> topics.add(message.topic()))
                    .ready()
                    .toCompletableFuture()
                    .join();

            for (String channel : List.of(
                    CHANNEL, "_action_cable_internal", "__keyevent@0__:set", "other:v1:events:0:x", "first", "last")) {
                redis.call(commands -> commands.publish(channel, "1"));
            }
            awaitLast(topics, "last");

            assertThat(topics).containsExactly("first", "last");
            assertThat(log.text()).contains("cryo.cable.rails-channel-prefix").doesNotContain("Dropped");
        }
    }

    @Test
    @Tag("wide")
    void allThreeReadUnderTheDocumentedAcl() throws IOException {
        String documented = Files.readAllLines(Path.of("docs/cluster.md")).stream()
                .filter(line -> line.startsWith("ACL SETUSER"))
                .findFirst()
                .orElseThrow();
        redis.run(documented + " &__anycable__ ~__anycable__ &shop:*");
        try (RedisNode node = new RedisNode(
                redis.url().replace("//", "//cryo:password@"),
                "redis,redisx,rails",
                "cryo.cable.rails-channel-prefix",
                "shop")) {
            List<String> heard = node.listen("a");

            send("redis", List.of("1"));
            send("redisx", List.of("2"));
            redis.call(commands -> commands.publish("shop:a", "3"));
            numbers(1, 4).forEach(each -> awaitLast(heard, each));

            assertThat(heard).hasSize(3);
        }
    }

    @Test
    @Tag("wide")
    void aSettingThatCannotWorkStopsTheStart() {
        redis.run("ACL SETUSER limited on >hidden ~* resetchannels +@all");

        assertThatThrownBy(() -> new RedisNode("memory", "nats")).hasMessageContaining("http, redis, redisx and rails");
        assertThatThrownBy(() -> new RedisNode("memory", "rails"))
                .hasMessageContaining("cryo.cable.redis must name one");
        assertThatThrownBy(() -> new RedisNode(
                        "memory", "redis", "cryo.cable.redis", redis.url().replace("//", "//limited:hidden@")))
                .hasMessageContaining("NOPERM")
                .hasMessageNotContaining("hidden");
    }
}
