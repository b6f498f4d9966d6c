package io.cryo.cluster;

import static io.cryo.cluster.LiveNode.GAP;
import static io.cryo.cluster.LiveNode.awaitHeard;
import static io.cryo.cluster.TwoNodeCluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.support.CapturedLog;
import io.cryo.support.TestRedis;
import io.cryo.topic.Position;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * Tests the ways in which Redis can lose writes that it has confirmed, without a restart that the nodes would notice.
 */
@Tag("wide")
class BackInTimeIT {
    @AutoClose
    private final CapturedLog log = new CapturedLog();

    @AutoClose
    private final TestRedis redis = new TestRedis();

    @Test
    void aFailbackToTheSameProcessIsAGapAndANewReplicaIsNone() {
        try (TestRedis replica = new TestRedis();
                LiveNode node = new LiveNode(redis.url())) {
            List<String> heard = node.follow("a");
            node.publish("a", "1");
            replica.follow(redis);
            String replicationId = redis.info("master_replid");
            eventually("a heartbeat", () -> replicationId.equals(redis.call(c -> c.hget("cryo:v1:state", "replid"))));
            node.publish("a", "2", "3");
            replica.awaitCaughtUpWith(redis);
            replica.run("REPLICAOF NO ONE");
            Position lost = node.publish("a", "4", "5", "6");
            awaitHeard(heard, "6");

            redis.follow(replica);
            eventually("unreadiness", () -> node.problem().contains("not the master"));
            redis.run("REPLICAOF NO ONE");
            node.awaitReady();
            node.publish("a", "7", "8", "9", "10");

            awaitHeard(heard, "10");
            assertThat(heard).containsExactly("1", "2", "3", "4", "5", "6", GAP, "7", "8", "9", "10");
            awaitHeard(node.resume("a", lost), GAP);
        }
    }

    @Test
    void aFailoverBehindAProxyThatKeepsTheSocketsIsAGap() throws IOException {
        try (TestRedis replica = new TestRedis();
                FailoverProxy proxy = new FailoverProxy(redis.port());
                LiveNode node = new LiveNode(proxy.url(), "cryo.broker.timeout", "60s")) {
            List<String> heard = node.follow("a");
            List<String> quiet = node.follow("quiet/*");
            node.publish("a", "1");
            replica.follow(redis);
            replica.run("REPLICAOF NO ONE");
            node.publish("a", "2", "3");
            awaitHeard(heard, "3");

            proxy.turnTo(replica.port());
            node.publish("a", "4", "5");

            awaitHeard(heard, "5");
            awaitHeard(quiet, GAP);
            node.publish("quiet/b", "later");
            awaitHeard(quiet, "later");
            assertThat(heard).containsExactly("1", "2", "3", GAP, "4", "5");
            assertThat(log.text()).doesNotContain("Lost Redis");
        }
    }

    @Test
    void aFailbackThatNoNodeSawEndsTheEpochsToo() {
        try (TestRedis replica = new TestRedis()) {
            Position lost;
            try (LiveNode before = new LiveNode(redis.url())) {
                before.publish("a", "1");
                replica.follow(redis);
                replica.run("REPLICAOF NO ONE");
                lost = before.publish("a", "2");
            }
            redis.follow(replica);
            redis.run("REPLICAOF NO ONE");

            try (LiveNode after = new LiveNode(redis.url())) {
                assertThat(after.publish("a", "another 2").epoch()).isNotEqualTo(lost.epoch());
            }
        }
    }

    @Test
    void publishesThatAFormerMasterAcceptedAreAGapOnTheOtherNodes() {
        try (TestRedis replica = new TestRedis();
                LiveNode behind = new LiveNode(redis.url())) {
            replica.follow(redis);
            replica.run("REPLICAOF NO ONE");
            try (LiveNode ahead = new LiveNode(replica.url())) {
                List<String> heard = ahead.follow("a");
                behind.publish("a", "on the former master");

                // The new master takes over the address that the first node knows, as a service's name would.
                redis.kill();
                replica.run("CONFIG SET port " + redis.port());

                awaitHeard(heard, GAP);
            }
        }
    }

    @Test
    void oneTopicThatGoesBackIsAGapWhetherOrNotAMessageFollows() {
        try (LiveNode node = new LiveNode(redis.url())) {
            List<String> busy = node.follow("busy");
            List<String> quiet = node.follow("quiet");
            Position lost = node.publish("busy", "1", "2", "3");
            node.publish("quiet", "1", "2");
            awaitHeard(quiet, "2");

            List.of("busy", "quiet").forEach(topic -> redis.run("HSET cryo:v1:topic:" + topic + " offset 1"));
            node.publish("busy", "4", "5", "6");

            awaitHeard(busy, "6");
            awaitHeard(quiet, GAP);
            assertThat(busy).startsWith("1", "2", "3", GAP, "4");
            assertThat(busy).filteredOn(event -> !event.equals(GAP)).containsExactly("1", "2", "3", "4", "5", "6");
            awaitHeard(node.resume("busy", lost), GAP);
        }
    }
}
