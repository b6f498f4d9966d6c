package io.cryo.cluster;

import static io.cryo.cluster.TwoNodeCluster.get;
import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.client.CryoClient;
import io.cryo.support.NodeProcess;
import io.cryo.support.SocketClient;
import io.cryo.support.TestRedis;
import io.cryo.topic.Position;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * One user reaches every limit on many sessions, on a server with a 256 MiB heap, while another user publishes. Every
 * one of those publishes must succeed. Their times are printed for docs/reliability.md, and not asserted.
 */
@Tag("wide")
class GreedyClientIT {
    private static final String FILLER = "x".repeat(1000);

    private final List<SocketClient> sessions = new CopyOnWriteArrayList<>();
    private URI endpoint;
    private CryoClient bystander;

    @FunctionalInterface
    private interface Requests {
        String at(int session, int number);
    }

    @Test
    void aBystanderIsServedAndTheHeapHolds() throws IOException {
        try (TestRedis redis = TestRedis.installed();
                NodeProcess node = new NodeProcess(
                                NodeMain.class,
                                "-Xmx256m",
                                "-XX:+ExitOnOutOfMemoryError",
                                "cryo.keep-alive-interval=10m",
                                "cryo.ack-timeout=10m",
                                "cryo.broker=" + redis.url())
                        .awaitListening()) {
            endpoint = URI.create(node.url("ws", "/cryo"));
            bystander = get(CryoClient.to(endpoint).token("bystander").connectAsync());
            Position gone = get(bystander.publish("large", "first"));
            IntStream.range(0, 101).forEach(i -> get(bystander.publish("large", FILLER.repeat(150))));
            IntStream.range(0, 2000).forEach(i -> get(bystander.publish("own", "warm-up")));
            measureFor("nothing else");

            flood(
                    "subscribing and unsubscribing",
                    20,
                    500,
                    (session, i) -> call(i % 2 == 0 ? "subscribe" : "unsubscribe", session + "-" + i / 2, ""));
            flood("publishing", 10, 500, (session, i) -> call("publish", "flood", ",'data':1"));
            flood(
                    "hopeless recoveries",
                    50,
                    100,
                    (session, i) -> call("subscribe", "large", ",'since':{'epoch':'" + gone.epoch() + "','offset':1}"));
            flood(
                    "joining with 8,000 characters",
                    20,
                    200,
                    (session, i) -> i % 2 == 0
                            ? call("subscribe", "room" + i / 2, "")
                            : call("presence.join", "room" + i / 2, ",'info':'" + FILLER.repeat(8) + "'"));
            flood(
                    "subscribing to long patterns",
                    170,
                    100,
                    (session, i) -> call("subscribe", session + "-" + i + FILLER + "/*", ""));
            measureFor("holding all that");

            get(bystander.subscribe("own/*", message -> {}).ready());
            assertThat(bystander.isConnected()).isTrue();
            assertThat(node.output()).doesNotContain("OutOfMemoryError", "Lost Redis");
            bystander.close();
        } finally {
            for (SocketClient session : sessions) {
                session.close();
            }
        }
    }

    /** A notification, which gets no reply. */
    private static String call(String method, String topic, String more) {
        return ("{'jsonrpc':'2.0','method':'cryo." + method + "','params':{'topic':'" + topic + "'" + more + "}}")
                .replace('\'', '"');
    }

    private void flood(String what, int sessionCount, int requestCount, Requests requests) throws IOException {
        CompletableFuture<Void> start = new CompletableFuture<>();
        List<CompletableFuture<Void>> floods = new ArrayList<>();
        for (int at = 0; at < sessionCount; at++) {
            int number = at;
            SocketClient session = new SocketClient(endpoint, "greedy");
            sessions.add(session);
            floods.add(start.thenRunAsync(
                    () -> {
                        IntStream.range(0, requestCount).forEach(i -> session.sendText(requests.at(number, i)));
                        session.sendText("{\"jsonrpc\":\"2.0\",\"id\":\"last\",\"method\":\"none\"}");
                        while (!session.nextText().contains("\"last\"")) {
                            Thread.yield();
                        }
                    },
                    task -> new Thread(task).start()));
        }
        CompletableFuture<Void> all = CompletableFuture.allOf(floods.toArray(CompletableFuture[]::new));
        start.complete(null);
        measure(what, all::isDone);
        all.join();
    }

    private void measureFor(String what) {
        long end = System.nanoTime() + Duration.ofSeconds(2).toNanos();
        measure(what, () -> System.nanoTime() - end > 0);
    }

    private void measure(String what, BooleanSupplier done) {
        List<Double> millis = new ArrayList<>();
        do {
            long start = System.nanoTime();
            get(bystander.publish("own", "x"));
            millis.add((System.nanoTime() - start) / 1e6);
            LockSupport.parkNanos(Duration.ofMillis(10).toNanos());
        } while (!done.getAsBoolean());
        Collections.sort(millis);
        System.out.printf(
                "A publish beside %s: median %.1f ms, slowest %.0f ms, of %d%n",
                what, millis.get(millis.size() / 2), millis.get(millis.size() - 1), millis.size());
    }
}
