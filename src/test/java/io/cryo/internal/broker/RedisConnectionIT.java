package io.cryo.internal.broker;

import static io.cryo.internal.broker.BrokerNode.eventually;
import static io.cryo.internal.broker.BrokerNode.get;
import static io.lettuce.core.ScriptOutputType.STATUS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.cryo.internal.config.SettingException;
import io.cryo.internal.testing.LoopbackProxy;
import io.cryo.support.CapturedLog;
import io.cryo.support.Ports;
import io.cryo.support.SelfSigned;
import io.cryo.support.TestRedis;
import io.cryo.topic.BrokerPassword;
import io.cryo.topic.Position;
import io.cryo.topic.TopicException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Reaching Redis, losing it and finding it again. */
@Tag("wide")
class RedisConnectionIT {
    private static final String PASSWORD = "s3cret/p@s+s";
    private static final String IN_URL = "s3cret%2Fp%40s+s";

    private final CapturedLog log = new CapturedLog();

    @AfterEach
    void noPasswordWasLogged() {
        log.close();
        assertThat(log.text()).doesNotContain("s3cret");
    }

    private static void assertUnavailable(CompletionStage<?> stage) {
        assertThatThrownBy(() -> get(stage))
                .cause()
                .isInstanceOfSatisfying(
                        TopicException.class,
                        failure -> assertThat(failure.reason()).isEqualTo(TopicException.Reason.UNAVAILABLE));
    }

    private static void assertStartFails(String settings, String expected) {
        Throwable failure = catchThrowable(() -> new BrokerNode(settings).close());

        assertThat(failure)
                .isInstanceOf(SettingException.class)
                .hasMessageContaining(expected)
                .hasNoCause();
        assertThat(failure.getMessage()).doesNotContain("s3cret");
    }

    private static void awaitReconnect(BrokerNode node, int interruptions) {
        eventually(() -> node.interruptions.get() >= interruptions && node.broker.isAvailable());
    }

    @Test
    void aCutOrSilentConnectionIsNoticedAndReplacedWithItsWatches() {
        try (TestRedis redis = new TestRedis();
                LoopbackProxy proxy = new LoopbackProxy(redis.port());
                BrokerNode node =
                        new BrokerNode("cryo.broker=redis://127.0.0.1:" + proxy.port() + " cryo.broker.timeout=2s")) {
            node.broker.pubSub().watch(TopicSelector.exact("a"));
            Position before = node.publish("a");

            proxy.refuse();
            proxy.cut();
            eventually(() -> !node.broker.isAvailable());
            assertUnavailable(node.broker.pubSub().publish(Publication.stored("a", Content.text("refused"))));
            node.broker.pubSub().watch(TopicSelector.parse("b/*"));
            proxy.restore();
            awaitReconnect(node, 1);

            proxy.swallow();
            node.broker.pubSub().watch(TopicSelector.exact("pending"));
            assertUnavailable(node.broker.pubSub().awaitWatch(TopicSelector.exact("pending")));
            awaitReconnect(node, 2);
            proxy.swallow();
            assertUnavailable(node.broker.pubSub().publish(Publication.stored("a", Content.text("swallowed"))));
            awaitReconnect(node, 3);

            assertThat(node.publish("a", "1")).isEqualTo(new Position(before.epoch(), 1));
            node.publish("b/c", "2");
            assertThat(node.events()).containsExactly("1", "2");
            assertThat(log.text()).contains("has not answered");
        }
    }

    @Test
    void aRestartFromAnOlderSnapshotStartsANewEpoch() {
        try (TestRedis redis = new TestRedis();
                BrokerNode node = new BrokerNode("cryo.broker=" + redis.url())) {
            node.publish("a", "saved");
            redis.call(commands -> commands.save());
            Position lost = node.publish("a", "lost");

            redis.kill();
            redis.start();
            awaitReconnect(node, 1);
            node.publish("a", "would be 2", "would be 3");

            assertThat(get(node.broker.history().after("a", lost)).covers(lost)).isFalse();
            assertThat(node.history("a", lost)).containsExactly("would be 2", "would be 3");
        }
    }

    @Test
    void anAbsentAFullAndAForgetfulRedisAreAllOutlived() {
        try (TestRedis redis = new TestRedis()) {
            redis.kill();
            try (BrokerNode node = new BrokerNode("cryo.broker=" + redis.url())) {
                assertThat(node.broker.isAvailable()).isFalse();
                redis.start();
                awaitReconnect(node, 0);

                redis.call(commands -> commands.scriptFlush());
                node.publish("a", "1");
                redis.call(commands -> commands.configSet("maxmemory", "1"));
                assertUnavailable(node.broker.pubSub().publish(Publication.stored("a", Content.text("no room"))));
                redis.call(commands -> commands.configSet("maxmemory", "0"));

                assertThat(node.publish("a", "2").offset()).isEqualTo(2);
                assertThat(log.text()).contains("OOM");
            }
        }
    }

    @Test
    void aReplicaOrABusyRedisIsWaitedOutAtTheStart() {
        try (TestRedis redis = new TestRedis("lua-time-limit 20", "replicaof 127.0.0.1 " + Ports.free());
                BrokerNode first = new BrokerNode("cryo.broker=" + redis.url())) {
            assertThat(first.broker.problem()).get().asString().contains("not the master");
            redis.run("REPLICAOF NO ONE");
            awaitReconnect(first, 0);

            redis.call(killer -> {
                CompletableFuture<?> endless =
                        CompletableFuture.runAsync(() -> redis.call(c -> c.eval("while true do end", STATUS)));
                eventually(() -> first.broker.problem().orElse("").contains("busy"));
                try (BrokerNode second = new BrokerNode("cryo.broker=" + redis.url())) {
                    assertThat(second.broker.problem()).get().asString().contains("busy");
                    killer.scriptKill();
                    eventually(() -> first.broker.problem().isEmpty()
                            && second.broker.problem().isEmpty());
                }
                return get(endless.exceptionally(killed -> null));
            });

            assertThat(first.interruptions).hasValue(0);
        }
    }

    @Test
    void aBeanIsAskedForThePasswordAtEachConnect() {
        AtomicReference<String> current = new AtomicReference<>();
        BrokerPassword bean = () -> Objects.requireNonNull(current.get(), "no token yet");
        try (TestRedis redis = new TestRedis("user app on >s3cret-1 ~* &* +@all");
                BrokerNode node = new BrokerNode("cryo.broker=redis://app@127.0.0.1:" + redis.port(), bean)) {
            assertThat(log.text()).contains("no token yet");
            current.set("s3cret-1");
            awaitReconnect(node, 0);

            redis.run("ACL SETUSER app resetpass >s3cret-2");
            current.set("s3cret-2");
            redis.run("CLIENT KILL USER app");

            awaitReconnect(node, 1);
            assertThat(node.publish("a", "x").offset()).isEqualTo(1);
        }
    }

    @Test
    void aMissingRightStopsTheStartAndLaterFailsOnlyItsCaller() {
        try (TestRedis redis = new TestRedis("user app on >s3cret ~* &* +@all -rpush")) {
            String settings = "cryo.broker=redis://app:s3cret@127.0.0.1:" + redis.port();
            assertStartFails(settings, "can't run this command");
            redis.run("ACL SETUSER app +rpush");
            try (BrokerNode node = new BrokerNode(settings)) {
                redis.run("ACL SETUSER app -subscribe -psubscribe");
                List<TopicSelector> refused = List.of(TopicSelector.exact("a"), TopicSelector.parse("b/*"));
                refused.forEach(node.broker.pubSub()::watch);

                refused.forEach(
                        selector -> assertUnavailable(node.broker.pubSub().awaitWatch(selector)));
                assertThat(node.publish("c", "x").offset()).isEqualTo(1);

                redis.run("ACL SETUSER app +subscribe");
                refused.forEach(selector -> get(node.broker.pubSub().awaitWatch(selector)));
                node.publish("a", "1");
                node.publish("b/c", "2");
                assertThat(node.events()).containsExactly("1", "2");

                redis.run("ACL SETUSER app -rpush");
                assertUnavailable(node.broker.pubSub().publish(Publication.stored("c", Content.text("x"))));
                eventually(() -> node.broker.problem().orElse("").contains("refuses publishes"));
                redis.run("ACL SETUSER app +rpush");
                eventually(() -> node.broker.problem().isEmpty());
                assertThat(node.interruptions).hasValue(0);
            }
        }
    }

    @Test
    void passwordsAndUsersAreAcceptedAndAWrongOneStopsTheStart() {
        try (TestRedis redis = new TestRedis(
                "requirepass " + PASSWORD, "user app on >s3cret-of-app ~cryo:* resetchannels &cryo:* +@all")) {
            String host = "127.0.0.1:" + redis.port();
            for (String settings : new String[] {
                "redis://:" + IN_URL + "@" + host, "REDIS://app@" + host + " cryo.broker.password=s3cret-of-app"
            }) {
                try (BrokerNode node = new BrokerNode("cryo.broker=" + settings)) {
                    assertThat(node.publish("a", "x").offset()).isPositive();
                }
            }

            assertStartFails("cryo.broker=redis://:s3cret-not@" + host, "WRONGPASS");
            assertStartFails("cryo.broker=redis://" + host, "NOAUTH");
        }
    }

    @Test
    void tlsNeedsATrustedCertificateForTheRightName(@TempDir Path folder) throws IOException {
        SelfSigned own = SelfSigned.create(folder, "localhost");
        int port = Ports.free();
        try (TestRedis redis = new TestRedis(
                "tls-port " + port,
                "tls-auth-clients no",
                "tls-cert-file \"" + own.certificate() + "\"",
                "tls-key-file \"" + own.key() + "\"")) {
            String trusting = " cryo.broker.ca=" + own.certificate();
            try (BrokerNode node = new BrokerNode("cryo.broker=rediss://localhost:" + port + trusting)) {
                assertThat(node.publish("a", "x").offset()).isEqualTo(1);
            }

            assertStartFails("cryo.broker=rediss://localhost:" + port, "certification path");
            assertStartFails("cryo.broker=rediss://127.0.0.1:" + port + trusting, "subject alternative names");
            assertStartFails("cryo.broker=" + redis.url() + trusting, "rediss");
            assertThat(log.text()).doesNotContain("verifyPeer");

            try (BrokerNode node =
                    new BrokerNode("cryo.broker=rediss://127.0.0.1:" + port + "?verifyPeer=NONE&tsl=1")) {
                assertThat(node.publish("a", "x").offset()).isEqualTo(2);
            }
            assertThat(log.text()).contains("verifyPeer=NONE: Redis's certificate is not checked", "no effect: tsl");
        }
    }

    @Test
    void sentinelLeadsToTheNewMasterAndNoThreadOutlivesTheBroker() {
        try (TestRedis master = new TestRedis("requirepass " + PASSWORD, "repl-diskless-sync-delay 0");
                TestRedis replica = new TestRedis(
                        "requirepass " + PASSWORD, "masterauth " + PASSWORD, "replicaof 127.0.0.1 " + master.port())) {
            eventually(() -> replica.output().contains("Finished with success"));
            try (TestRedis sentinel = new TestRedis(
                    "requirepass s3cret-of-sentinel",
                    "sentinel monitor main 127.0.0.1 " + master.port() + " 1",
                    "sentinel auth-pass main " + PASSWORD,
                    "sentinel down-after-milliseconds main 3000",
                    "sentinel failover-timeout main 3000")) {
                eventually(() -> sentinel.output().contains("+slave"));
                String sentinels = "127.0.0.1:" + master.port() + ",127.0.0.1:" + sentinel.port();
                Set<Thread> before = Thread.getAllStackTraces().keySet();
                BrokerNode node = new BrokerNode("cryo.broker=redis-sentinel://:" + IN_URL + "@" + sentinels
                        + "#main cryo.broker.sentinel-password=s3cret-of-sentinel");
                try (node) {
                    node.broker.pubSub().watch(TopicSelector.exact("a"));
                    Position first = node.publish("a", "before");
                    assertThat(node.events()).containsExactly("before");

                    master.kill();
                    awaitReconnect(node, 1);

                    assertThat(node.publish("a", "after").epoch()).isNotEqualTo(first.epoch());
                    assertThat(node.events()).containsExactly("after");
                    assertThat(threadsSince(before)).isSubsetOf(node.threads);
                }
                eventually(() -> threadsSince(before).isEmpty());
            }
        }
    }

    private static Set<Thread> threadsSince(Set<Thread> before) {
        Set<Thread> now = new HashSet<>(Thread.getAllStackTraces().keySet());
        now.removeAll(before);
        // The JDK's own, for this test's processes and time limits.
        now.removeIf(
                thread -> thread.getName().matches("process reaper.*|CompletableFuture.*|ForkJoinPool.*|Thread-\\d+"));
        return now;
    }
}
