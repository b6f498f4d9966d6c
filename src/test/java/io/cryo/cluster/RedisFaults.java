package io.cryo.cluster;

import static io.cryo.cluster.LiveNode.GAP;
import static io.cryo.cluster.LiveNode.awaitHeard;
import static io.cryo.cluster.TwoNodeCluster.eventually;
import static io.cryo.cluster.TwoNodeCluster.get;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cryo.client.CryoClient;
import io.cryo.internal.broker.RandomIds;
import io.cryo.support.CapturedLog;
import io.cryo.support.RedisSetup;
import io.cryo.topic.Position;
import io.cryo.topic.TopicException;
import java.util.List;
import java.util.concurrent.CompletionStage;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.TestMethodOrder;

/**
 * Tests what two nodes guarantee when Redis fails, for any Redis deployment. The tests that make Redis lose data come
 * last.
 */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
abstract class RedisFaults {
    static final int LOSES_DATA = Order.DEFAULT + 1;

    RedisSetup redis;
    LiveNode one;
    LiveNode other;
    String topic;
    private CapturedLog log;

    abstract RedisSetup startRedis();

    @BeforeAll
    void start() {
        redis = startRedis();
        log = new CapturedLog();
        one = new LiveNode(redis.url(), "cryo.presence.lease", "6s");
        other = new LiveNode(redis.url(), "cryo.presence.lease", "6s");
    }

    @AfterAll
    void stop() {
        if (redis != null) {
            one.close();
            other.close();
            log.close();
            redis.close();
        }
    }

    @BeforeEach
    void freshTopic() {
        topic = RandomIds.next() + "/a";
        one.awaitReady();
        other.awaitReady();
    }

    private void configure(String name, String value) {
        redis.master().call(commands -> commands.configSet(name, value));
    }

    private void assertUnready(String cause) {
        eventually(cause, () -> one.problem().contains(cause) && other.problem().contains(cause));
        assertThatThrownBy(() -> one.publish(topic, "refused")).hasCauseInstanceOf(TopicException.class);
    }

    @Test
    void aPatternAndANameGetEachMessageOnce() {
        List<String> byName = other.follow(topic);
        List<String> byPattern = other.follow(topic.replace("/a", "/*"));

        one.publish(topic, "1", "2");

        List.of(byName, byPattern).forEach(heard -> awaitHeard(heard, "2"));
        assertThat(byName).containsExactly("1", "2").isEqualTo(byPattern);
    }

    @Test
    void aFlushedScriptIsLoadedAgainInPlace() {
        List<String> heard = other.follow(topic.replace("/a", "/*"));
        List<String> texts = IntStream.range(0, 100).mapToObj(String::valueOf).toList();

        redis.master().run("SCRIPT FLUSH");
        List<CompletionStage<Position>> sent =
                texts.stream().map(one.topics.get(topic)::publish).toList();

        // If the other node reloads the script in the middle, a publish may fail, but none may be out of order.
        List<String> confirmed = texts.stream()
                .filter(text -> get(sent.get(Integer.parseInt(text)).handle((position, failure) -> failure == null)))
                .toList();
        one.publish(topic, "last");
        awaitHeard(heard, "last");
        assertThat(heard.subList(0, heard.size() - 1)).isNotEmpty().isEqualTo(confirmed);
    }

    @Test
    void aFullRedisKeepsItsMembersAndRevocationsAndSaysWhatIsWrong() {
        List<String> heard = other.follow(topic);
        try (CryoClient member = one.connect("member")) {
            get(member.subscribe(topic, message -> {}).join(null));

            configure("maxmemory", "1");
            assertUnready("full");
            double leaseEnd = leaseEnd();
            eventually("a renewal", () -> leaseEnd() > leaseEnd);
            get(one.topics.user("other").revokeTokens());
            assertThat(redis.master().<List<String>>call(commands -> commands.keys("*value:revoked:*")))
                    .isNotEmpty();
            configure("maxmemory", "0");

            other.awaitReady();
            other.publish(topic, "again");
            awaitHeard(heard, "again");
            assertThat(heard).containsExactly("+member", "again");
        }
    }

    private double leaseEnd() {
        return redis.master()
                .call(commands -> commands
                        .zrangeWithScores(commands.keys("*:seats").get(0), 0, -1)
                        .stream()
                        .filter(entry -> entry.getValue().endsWith(topic))
                        .findFirst()
                        .orElseThrow()
                        .getScore());
    }

    @Test
    void tooFewReplicasMakeTheNodesUnreadyAndCostNoMessage() {
        List<String> heard = other.follow(topic.replace("/a", "/*"));

        configure("min-replicas-to-write", "2");
        assertUnready("too few replicas");
        configure("min-replicas-to-write", "0");

        one.awaitReady();
        one.publish(topic, "again");
        awaitHeard(heard, "again");
        assertThat(heard).containsExactly("again");
    }

    @Test
    void anEvictingPolicyIsWarnedOf() {
        assertThat(log.text()).doesNotContain("maxmemory-policy");

        configure("maxmemory-policy", "volatile-lru");

        eventually("the warning", () -> log.text().contains("maxmemory-policy volatile-lru"));
        configure("maxmemory-policy", "noeviction");
    }

    @Test
    @Order(LOSES_DATA)
    void anOlderSnapshotUnderOpenSocketsIsAGapOnBusyAndQuietTopics() {
        List<String> busy = other.follow(topic);
        List<String> quiet = other.follow(topic + "/quiet");
        one.publish(topic, "1");
        redis.master().run("SAVE");
        Position lost = one.publish(topic, "2", "3");
        one.publish(topic + "/quiet", "lost");
        awaitHeard(quiet, "lost");

        redis.master().run("DEBUG RELOAD NOSAVE");
        one.awaitReady();
        one.publish(topic, "4", "5", "6");

        awaitHeard(busy, "6");
        awaitHeard(quiet, GAP);
        assertThat(busy).containsExactly("1", "2", "3", GAP, "4", "5", "6");
        awaitHeard(one.resume(topic, lost), GAP);
    }

    @Test
    @Order(LOSES_DATA + 1)
    void aFailoverIsOneGapAndThenEveryMessage() {
        List<String> heard = other.follow(topic);
        one.publish(topic, "1");
        awaitHeard(heard, "1");

        redis.failOver();
        awaitHeard(heard, GAP);
        eventually(
                "a publish", () -> get(one.topics.get("probe").publish("x").handle((at, failure) -> failure == null)));
        one.publish(topic, "2", "3");

        awaitHeard(heard, "3");
        assertThat(heard).containsExactly("1", GAP, "2", "3");
    }
}
