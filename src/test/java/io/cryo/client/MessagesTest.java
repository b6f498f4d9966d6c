package io.cryo.client;

import static io.cryo.testing.PlainServer.WAITER;
import static io.cryo.testing.PlainServer.result;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.cryo.BinaryReceived;
import io.cryo.CryoSession;
import io.cryo.Delivery;
import io.cryo.SessionClosed;
import io.cryo.TextReceived;
import io.cryo.internal.testing.Waiter;
import io.cryo.testing.PlainServer;
import io.cryo.testing.TestClient;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class MessagesTest {
    private final Queue<String> heard = new ConcurrentLinkedQueue<>();

    @AutoClose
    private final PlainServer server = new PlainServer(builder -> builder.on(TextReceived.class, event -> {
                heard.add(event.text());
                event.session().sendText(event.text());
            })
            .on(BinaryReceived.class, event -> event.session().sendBinary(event.data()))
            .on(SessionClosed.class, event -> heard.add("closed " + event.code())));

    @ParameterizedTest
    @EnumSource
    void exchangesEveryKindOfMessage(Dialect dialect) {
        TestClient client = server.connect(dialect::apply);
        CryoSession session = client.session();
        byte[] large = new byte[2_000_000];
        new Random(1).nextBytes(large);

        client.send("héllo € 😀");
        client.send("");
        client.send(large);

        client.expectText("héllo € 😀", "");
        assertThat(client.awaitBinary()).isEqualTo(large);
        assertThat(session.protocol()).isEqualTo(dialect.protocol);
        assertThat(session.isEncrypted()).isEqualTo(dialect == Dialect.CALE);
        session.sendError("no such thing");
        assertThat(client.awaitError()).isEqualTo("no such thing");
    }

    @ParameterizedTest
    @EnumSource
    void answersTheServer(Dialect dialect) {
        CryoSession session = server.connect(dialect::apply).session();

        assertThat(result(session.ping())).isEqualTo(Delivery.ACKNOWLEDGED);
        assertThat(result(session.sendText("hello"))).isEqualTo(Delivery.ACKNOWLEDGED);
    }

    @ParameterizedTest
    @EnumSource
    void closingDeliversWhatWasSentBefore(Dialect dialect) {
        ClientBuilder builder = server.direct();
        dialect.apply(builder);
        CryoClient client = builder.connect();
        List<String> texts = IntStream.range(0, 500).mapToObj(Integer::toString).toList();

        List<CompletionStage<Delivery>> sends =
                texts.stream().map(client::sendText).toList();
        client.close();

        assertThat(sends).allSatisfy(send -> assertThat(result(send)).isEqualTo(Delivery.ACKNOWLEDGED));
        assertThat(result(client.sendText("late"))).isEqualTo(Delivery.CLOSED);
        await().until(() -> heard.contains("closed 4000"));
        assertThat(heard).startsWith(texts.toArray(String[]::new)).hasSize(501);
    }

    @Test
    void aFullSendBufferDropsTheNewestAndSaysSo() {
        TestClient client = server.connect(builder -> builder.sendBuffer(3000));
        client.cutLink();

        List<CompletionStage<Delivery>> sends = IntStream.range(0, 5)
                .mapToObj(n -> client.client().sendText(n + "x".repeat(999)))
                .toList();
        client.restoreLink();

        assertThat(sends.stream().map(PlainServer::result))
                .containsExactly(
                        Delivery.ACKNOWLEDGED,
                        Delivery.ACKNOWLEDGED,
                        Delivery.ACKNOWLEDGED,
                        Delivery.DROPPED,
                        Delivery.DROPPED);
        client.send("there is room again");
    }

    @Test
    void keepsToItsLimitOnSizeInBothDirections() {
        TestClient client = server.connect(builder -> builder.maxMessageSize(100));

        assertThatIllegalArgumentException().isThrownBy(() -> client.send(new byte[101]));
        client.send(new byte[100]);
        assertThat(client.awaitBinary()).hasSize(100);
        client.session().sendBinary(new byte[3 << 20]);

        assertThat(client.awaitClosed())
                .isEqualTo(new TestClient.Closed(4001, "a message is larger than the client's limit of 100 bytes"));
    }

    @Test
    void aBlockedListenerSlowsTheServerAndLosesNothing() {
        CompletableFuture<Void> released = new CompletableFuture<>();
        AtomicInteger received = new AtomicInteger();
        ClientListener blocked = new ClientListener() {
            @Override
            public void onBinary(CryoClient client, byte[] data) {
                released.join();
                received.incrementAndGet();
            }
        };
        try (CryoClient client = server.direct().listener(blocked).connect()) {
            CryoSession session =
                    WAITER.poll("the session", () -> server.embedded().server().session(client.sessionId()));
            int sent = 0;
            // Until what is unwritten stays unwritten, which only the client's refusal to read can cause.
            while (sent < 200 && drains(session)) {
                session.sendBinary(new byte[1 << 20]);
                sent++;
            }
            released.complete(null);

            assertThat(sent).isLessThan(200);
            int expected = sent;
            await().atMost(PlainServer.WAITER.limit()).until(() -> received.get() == expected);
        }
    }

    private static boolean drains(CryoSession session) {
        return new Waiter(Duration.ofMillis(500))
                .pollQuietly(() -> Optional.of(session).filter(it -> it.stats().bufferedBytes() == 0))
                .isPresent();
    }

    @Test
    void aListenerThatThrowsStopsNeitherTheOthersNorTheClient() {
        TestClient client = server.connect(builder -> builder.onText(text -> {
            throw new IllegalStateException("on purpose");
        }));

        client.send("one");
        client.send("two");

        client.expectText("one", "two");
    }

    @Test
    void actionsThatBlockHoldUpNeitherWritesNorListeners() {
        CompletableFuture<Void> released = new CompletableFuture<>();
        TestClient client = server.connect();
        try {
            // While the link is down no stage can complete, so every action is left to the client's threads.
            client.cutLink();
            IntStream.range(0, 300)
                    .forEach(n -> client.client().sendText("early").thenRun(released::join));
            client.restoreLink();
            IntStream.range(0, 300).forEach(n -> client.expectText("early"));

            client.client().sendText("late");

            client.expectText("late");
            client.client().close();
        } finally {
            released.complete(null);
        }
    }

    @Test
    void cryo2SaysWhyItCannotStream() {
        CryoClient client = server.connect(Dialect.CRYO_2::apply).client();

        assertThatThrownBy(() -> result(client.sendStream("file", new Noise(1))))
                .isInstanceOf(UnsupportedOperationException.class)
                .hasMessageContaining("Cryo 2 has no streams");
    }

    @Test
    void aThousandClientsShareAFewThreads() throws InterruptedException {
        CountDownLatch echoes = new CountDownLatch(1000);
        ClientBuilder builder = server.direct().onText(text -> echoes.countDown());
        List<CryoClient> clients = new ArrayList<>();
        try {
            while (clients.size() < 1000) {
                IntStream.range(0, 50)
                        .mapToObj(n -> builder.connectAsync())
                        .toList()
                        .forEach(connecting -> clients.add(result(connecting)));
            }
            clients.forEach(client -> client.sendText("hello"));

            assertThat(echoes.await(60, TimeUnit.SECONDS)).isTrue();
            assertThat(Thread.getAllStackTraces().keySet()).hasSizeLessThan(800);
        } finally {
            clients.stream().map(CryoClient::closeAsync).toList().forEach(PlainServer::result);
        }
    }
}
