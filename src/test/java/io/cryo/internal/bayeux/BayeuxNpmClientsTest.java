package io.cryo.internal.bayeux;

import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.CryoSession;
import io.cryo.EmbeddedServer;
import io.cryo.bayeux.BayeuxMessage;
import io.cryo.bayeux.BayeuxService;
import io.cryo.bayeux.IncomingExtension;
import io.cryo.bayeux.OutgoingExtension;
import io.cryo.support.NodeJs;
import io.cryo.support.Ports;
import io.cryo.support.TestRedis;
import io.cryo.topic.Access;
import io.cryo.topic.TopicPolicy;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Runs the npm packages {@code faye} and {@code cometd}, unmodified, in Node.js and in Chromium. */
class BayeuxNpmClientsTest {
    private static final TopicPolicy POLICY = (identity, topic, action) ->
            topic.startsWith("private/") && !identity.isAnonymous() ? Access.deny("Private") : Access.grant();

    private record Echo(String channel) implements BayeuxService {
        @Override
        public Object call(CryoSession session, BayeuxMessage request) {
            return request.data().orElseThrow();
        }
    }

    private static EmbeddedServer.Builder server() {
        return EmbeddedServer.builder()
                .port(0)
                .validator("good"::equals)
                .setting("cryo.bayeux.enabled", "true")
                .setting("cryo.secret", BayeuxNode.SECRET)
                .component(POLICY)
                .component(new Echo("/service/echo"));
    }

    private static String urlOf(EmbeddedServer server) {
        return "http://127.0.0.1:" + server.port() + "/faye";
    }

    @Test
    void underNode() {
        try (EmbeddedServer server =
                server().setting("cryo.bayeux.allow-anonymous", "true").start()) {
            NodeJs.test("bayeux/node.test.js")
                    .with("BAYEUX_URL", urlOf(server))
                    .with("SECRET", BayeuxNode.SECRET)
                    .run();
        }
    }

    @Test
    @Tag("wide")
    void inChromium() {
        OutgoingExtension stamp = message -> message.setExt("stamp", "test");
        try (EmbeddedServer server = server().component(stamp).start()) {
            NodeJs.test("bayeux/browser.test.js")
                    .withChromium()
                    .with("BAYEUX_URL", urlOf(server))
                    .with("TOKEN", "good")
                    .run();
        }
    }

    @Test
    @Tag("wide")
    void inAPageWrittenForFayesOwnServer() {
        NodeJs test = NodeJs.test("bayeux/tutorial.test.js").withChromium();
        // Installs the npm packages, among which is the script.
        NodeJs.runScript("env");
        try (EmbeddedServer server = EmbeddedServer.builder()
                .port(0)
                .validator("good"::equals)
                .setting("cryo.bayeux.enabled", "true")
                .setting("cryo.bayeux.allow-anonymous", "true")
                .setting("cryo.bayeux.public-channels", "/**")
                .setting("cryo.bayeux.client-script", "node_modules/faye/client/faye-browser-min.js")
                .component((TopicPolicy) (identity, topic, action) ->
                        topic.equals("shut") ? Access.deny("Sorry, it's shut: come back später") : Access.abstain())
                .start()) {
            test.with("BAYEUX_URL", urlOf(server)).run();
        }
    }

    @Test
    @Tag("wide")
    void onOneTopicWithThreeOtherProtocols() {
        try (EmbeddedServer demo =
                EmbeddedServer.builder().port(0).setting("cryo.demo", "true").start()) {
            NodeJs.test("bayeux/four-protocols.test.js")
                    .withChromium()
                    .with("SERVER", "127.0.0.1:" + demo.port())
                    .run();
        }
    }

    @Test
    void afterARestart() {
        EmbeddedServer.Builder builder = server().port(Ports.free());
        CompletableFuture<Void> asked = new CompletableFuture<>();
        IncomingExtension trigger = message -> {
            if (message.channel().equals("/restart")) {
                asked.complete(null);
            }
        };
        AtomicReference<EmbeddedServer> running =
                new AtomicReference<>(builder.component(trigger).start());
        CompletableFuture<Void> restarted = asked.thenRunAsync(() -> {
            running.get().close();
            running.set(builder.start());
        });
        try {
            NodeJs.test("bayeux/restart.test.js")
                    .with("BAYEUX_URL", urlOf(running.get()))
                    .run();
            assertThat(restarted).isCompleted();
        } finally {
            running.get().close();
        }
    }

    @Test
    void acrossTwoNodes() {
        try (TestRedis redis = new TestRedis();
                EmbeddedServer one =
                        server().setting("cryo.broker", redis.url()).start();
                EmbeddedServer other =
                        server().setting("cryo.broker", redis.url()).start()) {
            NodeJs.test("bayeux/cluster.test.js")
                    .with("BAYEUX_URL", urlOf(one))
                    .with("OTHER_URL", urlOf(other))
                    .run();
        }
    }
}
