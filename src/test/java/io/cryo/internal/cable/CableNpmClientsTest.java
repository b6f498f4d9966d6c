package io.cryo.internal.cable;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.cryo.EmbeddedServer;
import io.cryo.Identity;
import io.cryo.Protocol;
import io.cryo.TextReceived;
import io.cryo.cable.Cable;
import io.cryo.internal.cryo.frame.Frame;
import io.cryo.support.CryoWire;
import io.cryo.support.NodeJs;
import io.cryo.support.Ports;
import io.cryo.support.RawCryoClient;
import io.cryo.support.TestRedis;
import io.cryo.topic.Topic;
import io.cryo.topic.Topics;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Runs the unmodified npm clients, in Node.js and in Chromium. */
class CableNpmClientsTest {
    private static final int PRESENCE_GRACE_MS = 500;

    private static NodeJs test(String file, EmbeddedServer server) {
        Cable cable = server.server().service(Cable.class);
        return NodeJs.test("cable/" + file)
                .with("PORT", server.port())
                .with("BROADCAST_KEY", TestChannels.BROADCAST_KEY)
                .with("SIGNED_STREAM", "board:1")
                .with("SIGNED_NAME", cable.signStreamName("board:1"))
                .with("TOKEN", cable.issueToken(Identity.named("user-42"), Duration.ofHours(1)))
                .with("EXPIRED_TOKEN", cable.issueToken(Identity.named("user-42"), Duration.ofHours(-1)));
    }

    private static Topic shared(EmbeddedServer server) {
        return server.server().service(Topics.class).get("shared");
    }

    @Test
    void everyClientAndEncodingConforms() {
        try (EmbeddedServer server = TestChannels.server().start();
                EmbeddedServer doomed = TestChannels.server().start()) {
            test("conformance.test.js", server)
                    .with("DOOMED_PORT", doomed.port())
                    .run();
        }
    }

    @Test
    void anyCablesAdditionsWork() {
        try (EmbeddedServer server = TestChannels.server()
                .setting("cryo.cable.pong-timeout", "3s")
                .setting("cryo.presence.grace", PRESENCE_GRACE_MS + "ms")
                .start()) {
            test("anycable.test.js", server)
                    .with("PRESENCE_GRACE_MS", PRESENCE_GRACE_MS)
                    .run();
        }
    }

    @Test
    void aTopicIsSharedWithACryoClientInBothDirections() throws Exception {
        CompletableFuture<Topic> topic = new CompletableFuture<>();
        try (EmbeddedServer server = TestChannels.server()
                        .on(TextReceived.class, said -> topic.join().publish(said.text()))
                        .start();
                RawCryoClient cryo =
                        RawCryoClient.connect(server.uri().toString(), CryoWire.Sid.fresh(Protocol.CRYO_3), "user-1")) {
            topic.complete(shared(server));
            await().until(() -> !server.server().sessionsOf("user-1").isEmpty());
            shared(server)
                    .subscribe(server.server().sessionsOf("user-1").iterator().next())
                    .ready()
                    .toCompletableFuture()
                    .get(30, TimeUnit.SECONDS);
            CompletableFuture<String> heard = CompletableFuture.supplyAsync(() -> {
                String text = nextText(cryo);
                cryo.sendText("from cryo");
                return text;
            });

            test("shared-topic.test.js", server).run();

            assertThat(heard.get(30, TimeUnit.SECONDS)).isEqualTo("from cable");
        }
    }

    private static String nextText(RawCryoClient cryo) {
        return cryo.next() instanceof Frame.Data data ? data.payload().asText() : nextText(cryo);
    }

    @Test
    @Tag("wide")
    void nothingIsLostOverCutLinksAndAMoveToAnotherNode() {
        try (TestRedis redis = new TestRedis();
                EmbeddedServer one = nodeOn(redis);
                EmbeddedServer other = nodeOn(redis)) {
            test("cluster.test.js", one).with("OTHER_PORT", other.port()).run();
        }
    }

    private static EmbeddedServer nodeOn(TestRedis redis) {
        return TestChannels.server()
                .setting("cryo.broker", redis.url())
                .setting("cryo.history.max-messages", "2000")
                .start();
    }

    @Test
    void channelsWrittenInJavaScriptAreServedOverRpc() {
        int backEndPort = Ports.free();
        try (EmbeddedServer server = EmbeddedServer.builder()
                .port(0)
                .setting("cryo.cable.rpc-url", "http://127.0.0.1:" + backEndPort + "/api/anycable")
                .setting("cryo.cable.rpc-key", "rpc")
                .setting("cryo.cable.rpc-timeout", "30s")
                .setting("cryo.cable.broadcast-key", TestChannels.BROADCAST_KEY)
                .setting("cryo.cable.events-retry", "50ms")
                .start()) {
            NodeJs.test("cable/serverless.test.js")
                    .with("PORT", server.port())
                    .with("BACK_END_PORT", backEndPort)
                    .with("BROADCAST_KEY", TestChannels.BROADCAST_KEY)
                    .run();
        }
    }

    @Test
    @Tag("wide")
    void eventSourcePackagesResumeAndStopReconnectingWhenTold() {
        try (EmbeddedServer server =
                TestChannels.server().setting("cryo.cable.events-retry", "50ms").start()) {
            test("event-sources.test.js", server).run();
        }
    }

    @Test
    @Tag("wide")
    void turboStreamsAndEventSourceWorkInChromium() {
        try (EmbeddedServer server = TestChannels.server()
                .setting("cryo.cable.events-retry", "50ms")
                .setting("cryo.presence.grace", "0")
                .start()) {
            test("browser.test.js", server).withChromium().run();
        }
    }
}
