package io.cryo.client;

import static io.cryo.testing.PlainServer.WAITER;
import static io.cryo.testing.PlainServer.result;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.cryo.CryoSession;
import io.cryo.Delivery;
import io.cryo.internal.testing.LoopbackProxy;
import io.cryo.internal.testing.Recorder;
import io.cryo.testing.CryoTestServer;
import io.cryo.testing.TestClient;
import io.cryo.testing.app.Echo;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletionStage;
import java.util.function.Supplier;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The echo numbers its answers in a session-scoped bean, so one text lost, repeated or overtaken shows in all after it. */
class ClientResumeTest {
    @RegisterExtension
    static final CryoTestServer server = new CryoTestServer()
            .packageOf(Echo.class)
            .setting("cryo.resume.window", "1m")
            .timeout(Duration.ofSeconds(30));

    private final List<CompletionStage<Delivery>> sends = new ArrayList<>();

    private void send(TestClient client, int count) {
        for (int i = 0; i < count; i++) {
            sends.add(client.client().sendText("text " + (sends.size() + 1)));
        }
    }

    private void expectEveryEcho(TestClient client) {
        send(client, 1);
        for (int number = 1; number <= sends.size(); number++) {
            client.expectText(number + ": text " + number);
        }
        assertThat(sends).allSatisfy(send -> assertThat(result(send)).isEqualTo(Delivery.ACKNOWLEDGED));
    }

    /** A client opens after a second even without the notice that lets it resume, but a ping's answer follows that. */
    private static TestClient resumable(Dialect dialect) {
        TestClient client = server.connect("good", dialect::apply);
        result(client.session().ping());
        return client;
    }

    @ParameterizedTest
    @EnumSource(names = {"CRYO_2", "CRYO_3", "CAMP"})
    void theSessionSurvivesALinkThatSwallowsTrafficAndIsThenCut(Dialect dialect) {
        TestClient client = resumable(dialect);
        CryoSession session = client.session();
        session.set("seat", 7);

        client.swallowTraffic();
        CompletionStage<Delivery> swallowed = session.sendText("swallowed");
        send(client, 20);
        client.expectNothing(Duration.ofMillis(100));
        client.cutLink();
        CompletionStage<Delivery> meanwhile = session.sendText("meanwhile");
        send(client, 20);

        assertThat(client.restoreLink()).isTrue();
        client.expectText("swallowed", "meanwhile");
        expectEveryEcho(client);
        assertThat(List.of(result(swallowed), result(meanwhile))).containsOnly(Delivery.ACKNOWLEDGED);
        assertThat(client.session()).isSameAs(session);
        assertThat(session.get("seat", Integer.class)).hasValue(7);
    }

    @ParameterizedTest
    @EnumSource(names = {"CRYO_2", "CRYO_3", "CAMP"})
    void theServerDropsRepeatsWhoseAcknowledgementsWereLost(Dialect dialect) {
        TestClient client = resumable(dialect);
        int earlier = server.bean(Echo.class).heard().size();

        client.stopReading();
        send(client, 20);
        await().until(() -> server.bean(Echo.class).heard().size() == earlier + 20);
        client.cutLink();
        client.resumeReading();

        assertThat(client.restoreLink()).isTrue();
        expectEveryEcho(client);
    }

    @ParameterizedTest
    @EnumSource(names = {"CRYO_2", "CRYO_3", "CAMP"})
    void theClientDropsRepeatsWhoseAcknowledgementsWereLost(Dialect dialect) {
        try (LoopbackProxy proxy = new LoopbackProxy(server.uri().getPort())) {
            Recorder heard = new Recorder();
            ClientBuilder builder = CryoClient.to("ws://127.0.0.1:" + proxy.port() + "/cryo")
                    .token("good")
                    .reconnect(Duration.ofMillis(10), Duration.ofMillis(100))
                    .listener(heard);
            dialect.apply(builder);
            try (CryoClient client = builder.connect()) {
                CryoSession session =
                        WAITER.poll("the session", () -> server.server().session(client.sessionId()));
                Supplier<String> next = () -> WAITER.poll("a text", () -> heard.take(String.class, "a text"));

                result(session.ping());
                proxy.swallowUpstream();
                CompletionStage<Delivery> once = session.sendText("once");
                assertThat(next.get()).isEqualTo("once");
                proxy.cut();
                session.sendText("next");

                assertThat(next.get()).isEqualTo("next");
                assertThat(result(once)).isEqualTo(Delivery.ACKNOWLEDGED);
            }
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"CRYO_2", "CRYO_3", "CAMP"})
    void nothingIsLostOrRepeatedWhenTheLinkBreaksAgainAndAgainUnderLoad(Dialect dialect) {
        TestClient client = resumable(dialect);

        for (int round = 0; round < 10; round++) {
            send(client, 100);
            client.swallowTraffic();
            send(client, 20);
            assertThat(client.restoreLink()).isTrue();
        }

        expectEveryEcho(client);
    }
}
