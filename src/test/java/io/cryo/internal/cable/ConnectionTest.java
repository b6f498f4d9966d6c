package io.cryo.internal.cable;

import static io.cryo.internal.cable.FakeCableClient.EXTENDED;
import static io.cryo.internal.cable.FakeCableClient.PLAIN;
import static io.cryo.internal.cable.FakeCableClient.speaking;
import static io.cryo.internal.cable.FakeCableClient.summaryOf;
import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.cable.Cable;
import io.cryo.internal.http.Upgrade;
import io.cryo.support.CapturedLog;
import io.cryo.support.FakeLink;
import io.cryo.support.ManualTime;
import io.cryo.support.TestNode;
import io.cryo.topic.Topics;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Tests how an Action Cable connection is authenticated, pinged and closed. */
class ConnectionTest {
    private static final String OFFER = "Sec-WebSocket-Protocol";

    private TestNode node = nodeWith("");

    private static TestNode nodeWith(String settings) {
        return new TestNode("cryo.cable.enabled=true " + settings, new UserTokenValidator());
    }

    private String nameOf(FakeCableClient client) {
        return node.node().session(client.sid()).orElseThrow().identity().name();
    }

    @Test
    void isOffUnlessEnabled() {
        assertThat(new TestNode("").node().context().routes().webSocket("/cable"))
                .isEmpty();
    }

    @Test
    void takesTheStrongestCarrierOfAToken() {
        String offer = PLAIN + ", anycable-token.user-2";

        assertThat(nameOf(new FakeCableClient(node, "jid=user-3", "X-JID", "user-1", OFFER, offer)))
                .isEqualTo("user-1");
        assertThat(nameOf(speaking(node, offer, "jid=user-3"))).isEqualTo("user-2");
        assertThat(nameOf(new FakeCableClient(node, "jid=user-3", "Authorization", "Bearer user-4")))
                .isEqualTo("user-3");
        assertThat(nameOf(new FakeCableClient(node, "", "Authorization", "Bearer user-4")))
                .isEqualTo("user-4");
    }

    @Test
    void namesOnlyARealSubprotocol() {
        Upgrade upgrade = node.admit(
                TestNode.request("/cable", OFFER, "actioncable-unsupported, anycable-token.good, " + EXTENDED));

        assertThat(((Upgrade.Accepted) upgrade).subprotocol()).isEqualTo(EXTENDED);
        assertThat(node.status("/cable?jid=good", OFFER, "actioncable-v2-json")).isEqualTo(400);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "jid=wrong"})
    void tellsARefusedClientAfterTheUpgrade(String query) {
        FakeCableClient client = new FakeCableClient(node, query);

        assertThat(summaryOf(client.greeting())).isEqualTo("unauthorized, stay away");
        assertThat(client.link().closed()).isEqualTo(new FakeLink.Closed(1000, "unauthorized"));
        assertThat(node.node().sessions()).isEmpty();
    }

    @Test
    void cookiesCountOnlyFromATrustedPage() {
        String[] foreign = {"Cookie", "user=user-1", "Origin", "https://elsewhere.test"};

        assertThat(nameOf(new FakeCableClient(node, "", "Cookie", "user=user-1", "Origin", "http://localhost:8080")))
                .isEqualTo("user-1");
        assertThat(summaryOf(new FakeCableClient(node, "", foreign).greeting())).startsWith("unauthorized");
        assertThat(summaryOf(new FakeCableClient(node, "jid=junk", foreign).greeting()))
                .startsWith("unauthorized");
        FakeCableClient withToken = new FakeCableClient(node, "jid=user-2", foreign);
        assertThat(node.node().session(withToken.sid()).orElseThrow().request().cookie("user"))
                .isEmpty();
    }

    @Test
    void refusesBeforeTheUpgradeWhereARetryMayHelpOrTheOriginIsBarred() {
        node = nodeWith("cryo.limits.sessions=1 cryo.auth.allowed-origins=app.test");
        FakeCableClient.connect(node);

        assertThat(node.status("/cable?jid=good")).isEqualTo(503);
        assertThat(node.status("/cable?jid=good", "Origin", "https://elsewhere.test"))
                .isEqualTo(403);
    }

    @Test
    void theLogSaysThatAClientOfferedNoKnownSubprotocol() {
        try (CapturedLog log = new CapturedLog()) {
            node.status("/cable?jid=secret-token", OFFER, "actioncable-v2-json");

            assertThat(log.text())
                    .contains("Refused a client", "at /cable", "offers none of the subprotocols", PLAIN)
                    .doesNotContain("secret-token");
        }
    }

    @Test
    void pingsEveryThreeSecondsOrAsTheClientAsks() {
        FakeCableClient usual = FakeCableClient.connect(node);
        FakeCableClient eager = new FakeCableClient(node, "jid=good&pi=0&ptp=ms");
        long start = ManualTime.START.getEpochSecond();

        node.time().advance(Duration.ofSeconds(6));

        assertThat(pingsOf(usual)).containsExactly(start + 3, start + 6);
        assertThat(pingsOf(eager)).hasSize(6).startsWith((start + 1) * 1000);
    }

    private static List<Long> pingsOf(FakeCableClient client) {
        return client.frames().stream()
                .map(ping -> ping.getJsonNumber("message").longValueExact())
                .toList();
    }

    @ParameterizedTest
    @ValueSource(strings = {PLAIN, EXTENDED})
    void theTimerVisitsAnIdleSessionOnlyForItsPings(String subprotocol) {
        FakeCableClient client = speaking(node, subprotocol, "jid=good");
        node.time().advance(Duration.ofSeconds(1));
        long visits = node.node().context().sessions().timerVisits();

        node.time().advance(Duration.ofSeconds(9));

        assertThat(pingsOf(client)).hasSize(3);
        assertThat(node.node().context().sessions().timerVisits()).isEqualTo(visits + 3);
    }

    @Test
    void demandsPongsOnlyOfExtendedClients() {
        node = nodeWith("cryo.cable.pong-timeout=2s");
        FakeCableClient plain = FakeCableClient.connect(node);
        FakeCableClient silent = speaking(node, EXTENDED, "jid=good");
        FakeCableClient polite = speaking(node, EXTENDED, "jid=good");

        node.time().advance(Duration.ofSeconds(4));
        polite.push("{\"command\":\"pong\"}");
        plain.push("{\"command\":\"ping\"}");
        node.time().advance(Duration.ofSeconds(3));

        assertThat(silent.summaries()).containsExactly("no_pong, come back");
        assertThat(polite.summaries()).isEmpty();
        assertThat(plain.summaries()).containsExactly("pong");
    }

    @Test
    void disconnectsOneUser() {
        FakeCableClient first = new FakeCableClient(node, "jid=user-1");
        FakeCableClient second = new FakeCableClient(node, "jid=user-2");
        FakeCableClient third = new FakeCableClient(node, "jid=user-3");

        node.node().service(Cable.class).disconnect("user-1", true);
        node.node().service(Topics.class).user("user-2").disconnect();

        assertThat(first.summaries()).containsExactly("remote, come back");
        assertThat(second.summaries()).containsExactly("remote, stay away");
        assertThat(third.link().closed()).isNull();
    }

    @Test
    void drainingSendsClientsElsewhere() {
        FakeCableClient client = FakeCableClient.connect(node);

        node.node().drain(Duration.ZERO);

        assertThat(client.summaries()).containsExactly("server_restart, come back");
        assertThat(client.link().closed().code()).isEqualTo(1001);
    }

    @Test
    void aSlowReaderIsClosedBeforeItCouldSkipAMessage() {
        node = nodeWith("cryo.cable.public-streams=true cryo.backpressure.high-water-mark=1KiB"
                + " cryo.backpressure.low-water-mark=512 cryo.backpressure.max-queue-count=2");
        FakeCableClient client = FakeCableClient.connect(node).subscribed("{'channel':'$pubsub','stream_name':'s'}");
        client.link().stall();

        for (int i = 0; i < 20; i++) {
            node.node().service(Topics.class).get("s").publish("m" + i);
            node.time().run();
        }
        client.link().unstall();

        assertThat(client.summaries()).containsExactly("m0", "too_slow, come back");
    }
}
