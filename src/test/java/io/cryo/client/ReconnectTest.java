package io.cryo.client;

import static io.cryo.testing.PlainServer.result;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.cryo.CryoSession;
import io.cryo.Delivery;
import io.cryo.Identity;
import io.cryo.IdentityValidator;
import io.cryo.TextReceived;
import io.cryo.support.Ports;
import io.cryo.testing.PlainServer;
import io.cryo.testing.TestClient;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What happens when the server does not keep the session. */
class ReconnectTest {
    private final Set<String> goodTokens = ConcurrentHashMap.newKeySet();
    private final Queue<String> events = new ConcurrentLinkedQueue<>();

    private final IdentityValidator users = (token, request) -> Optional.of(token)
            .filter(goodTokens::contains)
            .map(good -> Identity.named("user-42")
                    .withAttribute("token", good)
                    .withExpiry(Instant.now().plusSeconds(good.equals("brief") ? 4 : 600)));

    private final ClientListener journal = new ClientListener() {
        @Override
        public void onConnected(CryoClient client, boolean resumed) {
            events.add(resumed ? "resumed" : "connected");
        }

        @Override
        public void onDisconnected(CryoClient client, int code, String reason) {
            events.add(code + " " + reason);
        }
    };

    @AutoClose
    private final PlainServer server = new PlainServer(builder ->
            builder.port(Ports.free()).component(users).on(TextReceived.class, event -> events.add(event.text())));

    @ParameterizedTest
    @EnumSource
    void sendsWhatWaitedButNeverRepeatsWhatWasWritten(Dialect dialect) {
        TestClient client = server.connect(dialect::apply);
        CryoSession first = client.session();
        client.stopReading();
        CompletionStage<Delivery> written = client.client().sendText("written");
        await().until(() -> events.contains("written"));

        client.cutLink();
        client.resumeReading();
        CompletionStage<Delivery> waiting = client.client().sendText("waiting");

        assertThat(client.restoreLink()).isFalse();
        assertThat(result(written)).isEqualTo(Delivery.CLOSED);
        assertThat(result(waiting)).isEqualTo(Delivery.ACKNOWLEDGED);
        await().until(() -> events.contains("waiting"));
        assertThat(events).containsExactly("written", "waiting");
        assertThat(client.session()).isNotSameAs(first);
    }

    @ParameterizedTest
    @EnumSource
    void noticesASilentlyDeadLink(Dialect dialect) {
        TestClient client = server.connect(builder ->
                dialect.apply(builder.keepAliveInterval(Duration.ofMillis(300)).listener(journal)));

        client.swallowTraffic();

        await().until(() -> events.contains("1006 no answer to the heartbeat"));
        client.restoreLink();
    }

    @ParameterizedTest
    @EnumSource
    void doesNotReconnectAfterTheApplicationClosedTheSession(Dialect dialect) {
        TestClient client = server.connect(dialect::apply);

        client.session().close(4000, "that is all");

        assertThat(client.awaitClosed()).isEqualTo(new TestClient.Closed(4000, "that is all"));
    }

    @Test
    void doesNotReconnectEvenIfThatCloseHadARetryableCode() {
        TestClient client = server.connect();

        client.session().close(4002, "banned");

        assertThat(client.awaitClosed().reason()).contains("ended for good");
    }

    @ParameterizedTest
    @EnumSource(names = {"CALE", "CAMP"})
    void comesBackAfterARestart(Dialect dialect) {
        TestClient client = server.connect(builder -> dialect.apply(builder.listener(journal)));
        client.session();
        int port = server.embedded().port();

        server.embedded().close();

        try (PlainServer restarted = new PlainServer(builder -> builder.port(port))) {
            await().until(() -> events.size() == 3);
            assertThat(events).containsExactly("connected", "4000 server_restart", "connected");
            client.send("hello again");
            assertThat(restarted.embedded().server().sessions()).hasSize(1);
        }
    }

    @Test
    void asksForANewTokenWhenTheOldOneExpires() {
        goodTokens.addAll(Set.of("brief", "lasting"));
        AtomicReference<String> next = new AtomicReference<>("brief");

        TestClient client = server.connect(
                builder -> builder.token(() -> next.getAndSet("lasting")).listener(journal));

        await().until(() -> events.size() == 3);
        assertThat(events).containsExactly("connected", "4001 token_expired", "connected");
        assertThat(client.session().identity().attributes()).containsEntry("token", "lasting");
    }

    @Test
    void asksForANewTokenWhenTheOldOneIsRefused() {
        goodTokens.addAll(Set.of("first", "second"));
        AtomicReference<String> next = new AtomicReference<>("first");
        TestClient client = server.connect(builder -> builder.token(() -> next.getAndSet("second")));

        client.cutLink();
        goodTokens.remove("first");
        client.restoreLink();

        assertThat(client.session().identity().attributes()).containsEntry("token", "second");
    }

    @Test
    void endsWhenNoTokenIsAcceptedAnyMore() {
        goodTokens.add("first");
        TestClient client = server.connect(builder -> builder.token("first"));
        client.cutLink();
        goodTokens.clear();

        assertThatThrownBy(client::restoreLink).hasMessageContaining("The client has ended");

        assertThat(client.awaitClosed().reason()).contains("401");
    }

    @Test
    void noticesACutThatComesRightBehindAMessage() {
        TestClient client = server.connect(builder ->
                builder.keepAliveInterval(Duration.ofHours(1)).reconnect(Duration.ofMillis(1), Duration.ofMillis(2)));

        for (int round = 0; round < 100; round++) {
            client.client().sendText("and its acknowledgement");
            client.cutLink();

            assertThat(client.restoreLink()).isFalse();
        }
    }

    @Test
    void withoutReconnectALostLinkIsTheEnd() {
        TestClient client = server.connect(ClientBuilder::noReconnect);

        client.cutLink();

        assertThat(client.awaitClosed().code()).isEqualTo(1006);
    }

    @Test
    void closingWhileDisconnectedEndsWaitingSends() {
        TestClient client = server.connect();
        client.cutLink();
        CompletionStage<Delivery> waiting = client.client().sendText("never");

        client.client().close();

        assertThat(result(waiting)).isEqualTo(Delivery.CLOSED);
        assertThat(client.awaitClosed().code()).isEqualTo(4000);
    }
}
