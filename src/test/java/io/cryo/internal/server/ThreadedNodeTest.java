package io.cryo.internal.server;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.cryo.CryoSession;
import io.cryo.Delivery;
import io.cryo.Protocol;
import io.cryo.SessionClosed;
import io.cryo.TextReceived;
import io.cryo.TokenValidator;
import io.cryo.internal.cryo.frame.Frame;
import io.cryo.internal.http.Upgrade;
import io.cryo.internal.util.Meters;
import io.cryo.support.CapturedLog;
import io.cryo.support.CryoWire;
import io.cryo.support.FakeLink;
import io.cryo.support.RecordingHost;
import io.cryo.support.TestNode;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** What manual time cannot show: real threads, and callbacks that really block. */
class ThreadedNodeTest {
    private static final ConditionFactory SOON =
            await().atMost(Duration.ofSeconds(60)).pollDelay(Duration.ZERO).pollInterval(Duration.ofMillis(2));

    private final CountDownLatch validatorInterrupted = new CountDownLatch(1);
    private final RecordingHost host = new RecordingHost((TokenValidator) this::hangsOnRequest);
    private Node node;

    private boolean hangsOnRequest(String token) {
        try {
            return token.equals("hang") && new CountDownLatch(1).await(60, SECONDS);
        } catch (InterruptedException interrupted) {
            validatorInterrupted.countDown();
            return true;
        }
    }

    private void start(String settings) {
        node = Node.create(
                TestNode.settings("cryo.ack-timeout=1m cryo.auth.timeout=1m " + settings), host, Meters.NONE);
        node.start();
    }

    @AfterEach
    void stop() {
        node.shutdown();
    }

    private Upgrade admit(CryoWire.Sid sid, String token) {
        return node.context()
                .routes()
                .webSocket("/cryo")
                .orElseThrow()
                .admit(TestNode.request("/cryo?" + sid.query(token)))
                .toCompletableFuture()
                .join();
    }

    private final class Client extends CryoWire {
        private final FakeLink link = new FakeLink();
        private final Queue<byte[]> arrived = new ArrayDeque<>();

        Client() {
            super(Sid.fresh(Protocol.CRYO_2));
            link.listen(((Upgrade.Accepted) admit(sid(), "good")).opener().apply(link));
            link.listener().onPong();
        }

        @Override
        public void sendRaw(byte[] message) {
            link.listener().onBinary(ByteBuffer.wrap(message));
        }

        @Override
        public byte[] nextRaw() {
            if (arrived.isEmpty()) {
                SOON.pollInSameThread()
                        .until(() -> arrived.addAll(link.take().stream()
                                .map(message -> message.joined())
                                .toList()));
            }
            return arrived.remove();
        }
    }

    @Test
    void thirtyTwoSendersOnOneSessionEachKeepTheirOrder() {
        start("");
        Client client = new Client();
        CryoSession session = node.sessions().iterator().next();
        Queue<CompletableFuture<Delivery>> sends = new ConcurrentLinkedQueue<>();
        IntStream.range(0, 32)
                .forEach(sender -> new Thread(() -> IntStream.range(0, 500)
                                .forEach(i -> sends.add(
                                        session.sendText(sender + ":" + i).toCompletableFuture())))
                        .start());

        int[] next = new int[32];
        for (int i = 0; i < 32 * 500; i++) {
            String[] parts = client.nextText().split(":");
            assertThat(Integer.parseInt(parts[1])).isEqualTo(next[Integer.parseInt(parts[0])]++);
        }
        SOON.until(() -> sends.size() == 32 * 500);
        assertThat(sends).allMatch(send -> send.join() == Delivery.ACKNOWLEDGED);
    }

    @Test
    void callbacksMayWaitForTheirOwnSendsEvenWhenTheyFillEveryCallbackThread() {
        start("cryo.limits.callback-threads=2");
        Queue<Delivery> outcomes = new ConcurrentLinkedQueue<>();
        host.observe(
                TextReceived.class,
                event -> outcomes.add(event.session()
                        .sendText(event.text())
                        .toCompletableFuture()
                        .join()));
        List<Client> clients = List.of(new Client(), new Client());
        clients.forEach(client -> client.sendText("x"));

        clients.forEach(client -> assertThat(client.nextText()).isEqualTo("x"));

        SOON.untilAsserted(() -> assertThat(outcomes).containsExactly(Delivery.ACKNOWLEDGED, Delivery.ACKNOWLEDGED));
    }

    @Test
    void actionsThatBlockOnTheirStagesHoldUpNoWrite() {
        start("cryo.limits.callback-threads=1");
        Client client = new Client();
        CryoSession session = node.sessions().iterator().next();
        CompletableFuture<Void> released = new CompletableFuture<>();
        for (int i = 0; i < 200; i++) {
            session.sendText("m" + i).thenRun(released::join);
            assertThat(client.nextText()).isEqualTo("m" + i);
        }
        released.complete(null);
    }

    @Test
    void callbacksOfOneSessionRunOneAtATimeInOrder() {
        start("");
        AtomicInteger running = new AtomicInteger();
        List<Integer> order = new ArrayList<>();
        host.observe(TextReceived.class, event -> {
            order.add(running.incrementAndGet() == 1 ? Integer.parseInt(event.text()) : -1);
            running.decrementAndGet();
        });
        Client client = new Client();
        IntStream.range(0, 2000).forEach(i -> client.sendText("" + i));
        client.link.abort();

        SOON.until(() -> !host.events(SessionClosed.class).isEmpty());
        assertThat(order).isEqualTo(IntStream.range(0, 2000).boxed().toList());
    }

    @Test
    void aHungValidatorIsInterruptedAndLetsNobodyIn() throws InterruptedException {
        start("cryo.auth.timeout=3s");
        try (CapturedLog log = new CapturedLog()) {
            Upgrade upgrade = admit(CryoWire.Sid.fresh(Protocol.CRYO_2), "hang");

            assertThat(((Upgrade.Refused) upgrade).response().status()).isEqualTo(503);
            assertThat(log.text()).contains("cryo.auth.timeout");
        }
        assertThat(validatorInterrupted.await(60, SECONDS)).isTrue();
    }

    @Test
    void shutdownClosesWith4000RunsLastCallbacksAndLeavesNoThread() {
        Set<Thread> before = Thread.getAllStackTraces().keySet();
        start("");
        Client client = new Client();
        client.sendText("x");
        client.next(Frame.Ack.class);

        node.shutdown();

        assertThat(client.link.closed()).isEqualTo(new FakeLink.Closed(4000, "server_restart"));
        assertThat(host.events(SessionClosed.class)).hasSize(1);
        assertThat(Thread.getAllStackTraces().keySet())
                .noneMatch(
                        thread -> !before.contains(thread) && thread.getName().startsWith("cryo-"));
    }
}
