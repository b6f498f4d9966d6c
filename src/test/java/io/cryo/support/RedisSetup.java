package io.cryo.support;

import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;

/**
 * A Redis deployment on loopback: a single server, Sentinel or Redis Cluster. The default user has no password, so that
 * a test can send commands.
 */
public interface RedisSetup extends AutoCloseable {
    /** The value for {@code cryo.broker}. */
    String url();

    /** The server that holds the keys of the prefix {@code cryo} now. */
    TestRedis master();

    /** Every server that may hold keys. */
    default List<TestRedis> servers() {
        return List.of(master());
    }

    /** Crashes the master, and returns once a server with older or equal data has taken its place. */
    void failOver();

    @Override
    void close();

    /** The line of configuration for the user of docs/cluster.md, whose password there is {@code password}. */
    static String documentedUser() {
        try {
            return Files.readAllLines(Path.of("docs", "cluster.md")).stream()
                    .filter(line -> line.startsWith("ACL SETUSER cryo "))
                    .map(line -> line.replace("ACL SETUSER", "user"))
                    .findFirst()
                    .orElseThrow();
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    static void eventually(String what, Callable<Boolean> condition) {
        await(what)
                .pollInSameThread()
                .pollInterval(Duration.ofMillis(50))
                .atMost(Duration.ofSeconds(120))
                .until(condition);
    }

    /**
     * A single server, which restarts from a snapshot.
     *
     * @param login such as {@code "user:password@"}, or empty
     */
    record Alone(TestRedis master, String login) implements RedisSetup {
        public static Alone underDocumentedAcl() {
            return new Alone(TestRedis.installed(documentedUser()), "cryo:password@");
        }

        @Override
        public String url() {
            return "redis://" + login + "127.0.0.1:" + master.port();
        }

        @Override
        public void failOver() {
            master.run("SAVE");
            master.kill();
            master.start();
        }

        @Override
        public void close() {
            master.close();
        }
    }

    /** A master, its replica and a sentinel. */
    final class Sentinel implements RedisSetup {
        private final TestRedis first = TestRedis.installed();
        private final TestRedis second = TestRedis.installed();
        private final TestRedis sentinel;
        private TestRedis master = first;

        public Sentinel() {
            second.follow(first);
            sentinel = TestRedis.installed(
                    "sentinel monitor main 127.0.0.1 " + first.port() + " 1",
                    "sentinel down-after-milliseconds main 3000",
                    "sentinel failover-timeout main 3000");
            eventually("the replica's discovery", () -> sentinel.output().contains("+slave"));
        }

        @Override
        public String url() {
            return "redis-sentinel://127.0.0.1:" + sentinel.port() + "#main";
        }

        @Override
        public TestRedis master() {
            return master;
        }

        @Override
        public void failOver() {
            first.kill();
            eventually("the failover", () -> sentinel.output().contains("+switch-master"));
            master = second;
        }

        @Override
        public void close() {
            List.of(sentinel, first, second).forEach(TestRedis::close);
        }
    }
}
