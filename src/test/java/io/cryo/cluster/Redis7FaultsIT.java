package io.cryo.cluster;

import static io.cryo.cluster.LiveNode.GAP;
import static io.cryo.cluster.LiveNode.awaitHeard;
import static io.cryo.cluster.TwoNodeCluster.eventually;
import static io.cryo.cluster.TwoNodeCluster.get;
import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.support.RedisCluster;
import io.cryo.support.RedisSetup;
import io.cryo.support.TestRedis;
import io.cryo.topic.Message;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Runs {@link RedisFaults} on the machine's Redis 7, in each kind of deployment. */
@Tag("wide")
class Redis7FaultsIT {
    @Nested
    class Alone extends RedisFaults {
        @Override
        RedisSetup startRedis() {
            return new RedisSetup.Alone(TestRedis.installed(), "");
        }
    }

    @Nested
    class UnderTheDocumentedAcl extends RedisFaults {
        @Override
        RedisSetup startRedis() {
            return RedisSetup.Alone.underDocumentedAcl();
        }
    }

    @Nested
    class BehindSentinel extends RedisFaults {
        @Override
        RedisSetup startRedis() {
            return new RedisSetup.Sentinel();
        }
    }

    @Nested
    class InACluster extends RedisFaults {
        private final AtomicInteger confirmed = new AtomicInteger();

        @Override
        RedisSetup startRedis() {
            return new RedisCluster("");
        }

        /** The slot moves to the one server in the URL, which then crashes: the nodes must remember the others. */
        @Test
        @Order(LOSES_DATA + 2)
        void aMigrationAndThenAFailoverUnderLoadLeaveNoSilentGap() {
            List<String> byName = other.follow(topic);
            List<String> byPattern = other.follow(topic.replace("/a", "/*"));
            AtomicBoolean stop = new AtomicBoolean();
            CompletableFuture<Void> load =
                    CompletableFuture.runAsync(() -> publishUntil(stop), task -> new Thread(task).start());
            try {
                awaitMore();
                ((RedisCluster) redis)
                        .migrateSlot(() ->
                                eventually("the obstacle", () -> one.problem().contains("migrating")));
                awaitMore();
                redis.failOver();
                awaitMore();
                other.awaitReady();
                awaitMore();
            } finally {
                stop.set(true);
            }
            get(load);

            for (List<String> heard : List.of(byName, byPattern)) {
                awaitHeard(heard, confirmed.toString());
                assertThat(heard).startsWith("1").contains(GAP);
                for (int at = 1; at < heard.size(); at++) {
                    if (!heard.get(at).equals(GAP) && !heard.get(at - 1).equals(GAP)) {
                        assertThat(heard.get(at))
                                .as("in %s", heard)
                                .isEqualTo("" + (Integer.parseInt(heard.get(at - 1)) + 1));
                    }
                }
            }
        }

        private void publishUntil(AtomicBoolean stop) {
            while (!stop.get()) {
                String next = "" + (confirmed.get() + 1);
                if (get(one.topics
                        .get(topic)
                        .publish(Message.text(next).withKey(next))
                        .handle((at, failure) -> failure == null))) {
                    confirmed.incrementAndGet();
                }
                LockSupport.parkNanos(Duration.ofMillis(2).toNanos());
            }
        }

        private void awaitMore() {
            int target = confirmed.get() + 100;
            eventually("more messages", () -> confirmed.get() >= target);
        }
    }
}
