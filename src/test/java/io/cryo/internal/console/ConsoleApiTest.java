package io.cryo.internal.console;

import static io.cryo.internal.console.ConsoleClient.KEY;
import static io.cryo.internal.console.ConsoleClient.TIMEOUT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.cryo.EmbeddedServer;
import io.cryo.Identity;
import io.cryo.client.CryoClient;
import io.cryo.internal.config.SecretKeys;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.http.ContainerLogin;
import io.cryo.internal.http.Request;
import io.cryo.support.CapturedLog;
import io.cryo.support.TestNode;
import io.cryo.topic.Topics;
import jakarta.json.JsonObject;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletionException;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** The console's API on one node, over HTTP. */
class ConsoleApiTest {
    private final CapturedLog log = new CapturedLog();
    private EmbeddedServer server;
    private ConsoleClient operator;

    private void start(String... settings) {
        server = ConsoleClient.server(Stream.concat(Stream.of("cryo.console.key=" + KEY), Stream.of(settings))
                .toArray(String[]::new));
        operator = new ConsoleClient(server.port());
    }

    @AfterEach
    void stop() {
        if (server != null) {
            operator.close();
            server.close();
        }
        log.close();
    }

    private int status(String key, String... headers) {
        String[] all = Stream.concat(Stream.of("Authorization", "Bearer " + key), Stream.of(headers))
                .toArray(String[]::new);
        return operator.send("GET", "api/sessions", "", all).statusCode();
    }

    @Test
    void isAbsentWhileOff() {
        start("cryo.console.key=");
        assertThat(status(KEY)).isEqualTo(404);
        assertThat(operator.send("GET", "", "").statusCode()).isEqualTo(404);
    }

    @Test
    void refusesAKeyThatIsAClientsToken() {
        assertThatThrownBy(() -> new TestNode("cryo.console.key=good")).hasMessageContaining("cryo.auth.tokens");
    }

    @Test
    void onlyTheKeyOpensItAndOnlyFromItsOwnPage() {
        start("cryo.auth.allowed-origins=https://app.example");
        assertThat(operator.send("GET", "api/sessions?authorization=Bearer+" + KEY, "")
                        .statusCode())
                .isEqualTo(401);
        assertThat(status("user:alice")).isEqualTo(401);
        assertThat(status(KEY)).isEqualTo(200);
        assertThat(status(KEY, "Origin", "http://127.0.0.1:" + server.port())).isEqualTo(200);
        assertThat(status(KEY, "Origin", "https://app.example")).isEqualTo(403);
        assertThat(status(KEY, "Sec-Fetch-Site", "same-site")).isEqualTo(403);
        assertThat(operator.send("GET", "", "")
                        .headers()
                        .firstValue("Content-Security-Policy")
                        .orElseThrow())
                .startsWith("default-src 'none'");
    }

    @Test
    void throttlesAGuesserButNeitherOtherAddressesNorAnOperatorWhoSignedInBefore() {
        start("cryo.proxy.trusted=127.0.0.1");
        String pass = operator.post("traces", "{}")
                .headers()
                .firstValue(ConsoleLogin.PASS_HEADER)
                .orElseThrow();
        for (int guess = 0; guess < 10; guess++) {
            assertThat(status("guess-" + guess, "X-Forwarded-For", "2001:db8::" + guess))
                    .isEqualTo(401);
        }
        assertThat(status(KEY, "X-Forwarded-For", "2001:db8::ff")).isEqualTo(429);
        assertThat(status(KEY, "X-Forwarded-For", "2001:db8::ff", ConsoleLogin.PASS_HEADER, pass))
                .isEqualTo(200);
        assertThat(status(pass)).isEqualTo(401);
        assertThat(status(KEY, "X-Forwarded-For", "192.0.2.7")).isEqualTo(200);
        assertThat(log.text()).contains("Refused a console login").doesNotContain("guess-", KEY);
    }

    @Test
    void aContainersLoginNeedsTheRole() {
        ServerContext server = new TestNode("").node().context();
        ConsoleLogin login = new ConsoleLogin(server, Optional.empty(), Optional.of("ops"));
        assertThat(login.operatorOf(loggedIn("ops"))).isEqualTo("olga from 127.0.0.1");
        assertThatThrownBy(() -> login.operatorOf(loggedIn("staff"))).hasMessageContaining("cryo.console.role");
        assertThatThrownBy(() -> login.operatorOf(loggedIn("ops", "Origin", "null")))
                .hasMessageContaining("another site");
    }

    private static Request loggedIn(String role, String... headers) {
        Identity identity = Identity.named("olga").withRoles(role);
        return TestNode.request("/cryo/console/api/nodes", headers).withLogin((ContainerLogin) Proxy.newProxyInstance(
                ContainerLogin.class.getClassLoader(),
                new Class<?>[] {ContainerLogin.class},
                (login, method, arguments) -> identity));
    }

    @Test
    void findsSessionsAndTopics() {
        start();
        CryoClient alice = operator.connect("alice", "chat/a", "news");
        operator.connect("bob", "chat/*");
        server.server()
                .service(Topics.class)
                .get("news")
                .join(server.server().session(alice.sessionId()).orElseThrow(), null)
                .toCompletableFuture()
                .join();
        alice.publish("news", "hello").toCompletableFuture().join();

        assertThat(operator.column("sessions?topic=chat/a", "sessions", "user"))
                .containsExactlyInAnyOrder("alice", "bob");
        assertThat(operator.column("sessions?user=alice", "sessions", "subscriptions"))
                .containsExactly("[\"chat/a\",\"news\"]");
        assertThat(operator.column("sessions?search=BO", "sessions", "user")).containsExactly("bob");
        assertThat(operator.column("topics?limit=2", "topics", "name")).containsExactly("chat/*", "chat/a");
        JsonObject news =
                operator.get("topics?after=chat/a").getJsonArray("topics").getJsonObject(0);
        assertThat(news.getJsonObject("position").getInt("offset")).isEqualTo(1);
        assertThat(news.get("members")).hasToString("[\"alice\"]");
        assertThat(operator.column("topics?name=quiet", "topics", "subscribers"))
                .containsExactly("0");
        assertThat(operator.column("nodes", "nodes", "received")).doesNotContain("0");
    }

    @Test
    void showsEffectiveSettingsWithoutSecrets() {
        start("cryo.secret=hush-hush-hush-hush-hush-hush-hush", "cryo.ack-timeout=3s");
        assertThat(operator.get("settings").toString())
                .contains(
                        "\"cryo.ack-timeout\",\"value\":\"3s\",\"default\":false",
                        "\"cryo.write-timeout\",\"value\":\"30s\",\"default\":true")
                .doesNotContain("hush", KEY);
        assertThat(Stream.of(
                        "redis://me:hush@db:6379/1",
                        "redis://:hu@sh/hush@db",
                        "redis://db?password=hush",
                        "redis://db?password=a@hush",
                        "redis://:hush?x@db"))
                .allSatisfy(url -> assertThat(SecretKeys.masked("cryo.cable.redis", url))
                        .startsWith("redis://")
                        .doesNotContain("hush"));
    }

    @Test
    void isReadOnlyByDefault() {
        start();
        CryoClient alice = operator.connect("alice");
        assertThat(operator.post("actions/disconnect", "{'user':'alice'}").statusCode())
                .isEqualTo(403);
        assertThat(alice.isConnected()).isTrue();
    }

    @Test
    void actsAndLogsIt() {
        start("cryo.console.actions=true");
        CryoClient alice = operator.connect("alice");
        CryoClient bob = operator.connect("bob");
        assertThat(ConsoleClient.jsonOf(operator.post("actions/publish", "{'topic':'news','json':{'a':1}}"))
                        .getInt("offset"))
                .isEqualTo(1);
        ConsoleClient.jsonOf(operator.post("actions/disconnect", "{'user':'alice'}"));
        ConsoleClient.jsonOf(operator.post("actions/revoke", "{'user':'bob'}"));
        await().atMost(TIMEOUT).until(() -> !alice.isConnected() && !bob.isConnected());
        assertThatThrownBy(() -> operator.connect("bob")).isInstanceOf(RuntimeException.class);
        assertThat(log.text())
                .contains(
                        "from 127.0.0.1 publishes 7 bytes to news",
                        "disconnects the user alice",
                        "revokes the tokens of bob",
                        "cryo.auth.revocation-ttl");
    }

    @Test
    void answersBadInputClearly() {
        start("cryo.console.actions=true");
        for (String body : List.of(
                "",
                "[]",
                "{'topic':'a'}",
                "{'topic':1,'text':'x'}",
                "{'topic':'a\\n','text':'x'}",
                "{'topic':'a','text':'x','kye':1}")) {
            assertThat(operator.post("actions/publish", body).statusCode())
                    .as(body)
                    .isEqualTo(400);
        }
        assertThat(operator.post("traces", "{'user':'a','seconds':301}").statusCode())
                .isEqualTo(400);
        assertThat(operator.post("actions/drain", "{'node':'other'}").statusCode())
                .isEqualTo(404);
        assertThat(operator.post("sessions", "{}").statusCode()).isEqualTo(405);
        String[] key = {"Authorization", "Bearer " + KEY};
        assertThat(operator.send("POST", "api/actions/revoke", "{'user':'a'}", key)
                        .statusCode())
                .isEqualTo(415);
        assertThat(operator.send("GET", "api/actions/revoke?user=a", "", key).statusCode())
                .isEqualTo(405);
        assertThat(operator.send("GET", "api/sessions?limit=-1", "", key).statusCode())
                .isEqualTo(400);
        assertThat(operator.send("GET", "api/traces/unknown", "", key).statusCode())
                .isEqualTo(404);
    }

    private String trace(String body) {
        return "traces/" + ConsoleClient.jsonOf(operator.post("traces", body)).getString("id");
    }

    @Test
    void tracesAUsersTopicAndDirectMessagesWithoutPayloads() {
        start();
        String trace = trace("{'user':'alice'}");
        CryoClient alice = operator.connect("alice", "news");
        operator.connect("bob", "news");
        server.server()
                .service(Topics.class)
                .get("news")
                .publish("private")
                .toCompletableFuture()
                .join();
        server.server()
                .session(alice.sessionId())
                .orElseThrow()
                .sendText("private")
                .toCompletableFuture()
                .join();
        await().atMost(TIMEOUT).untilAsserted(() -> {
            JsonObject answer = operator.get(trace);
            assertThat(ConsoleClient.column(answer, "deliveries", "topic"))
                    .containsOnlyOnce("news")
                    .contains("");
            assertThat(ConsoleClient.column(answer, "deliveries", "outcome")).containsOnly("acknowledged");
            assertThat(answer.toString()).doesNotContain("private", "bob");
        });
    }

    @Test
    void aTraceEndsAtItsSizeOrItsTime() {
        start();
        operator.connect("alice", "news");
        String large = trace("{'topic':'news'}");
        String brief = trace("{'topic':'quiet','seconds':1}");
        for (int i = 0; i < DeliveryTrace.MAX_ENTRIES + 10; i++) {
            server.server()
                    .service(Topics.class)
                    .get("news")
                    .publish("m")
                    .toCompletableFuture()
                    .join();
        }
        await().atMost(TIMEOUT)
                .until(() -> !operator.get(large).getBoolean("running")
                        && !operator.get(brief).getBoolean("running"));
        assertThat(operator.get(large).getJsonArray("deliveries")).hasSize(DeliveryTrace.MAX_ENTRIES);
    }

    @Test
    void aTraceShowsWhatAPolicyWithheld() {
        start();
        operator.connect("alice", "chat/*");
        String trace = trace("{'topic':'chat/*'}");
        server.server()
                .service(Topics.class)
                .get("chat/secret")
                .publish("m")
                .toCompletableFuture()
                .join();
        await().atMost(TIMEOUT)
                .untilAsserted(() -> assertThat(operator.column(trace, "deliveries", "outcome"))
                        .containsExactly("filtered"));
    }

    @Test
    void showsWhichPolicyRejectedASubscription() {
        start();
        assertThatThrownBy(() -> operator.connect("alice", "secret")).isInstanceOf(CompletionException.class);
        assertThat(operator.column("events", "events", "reason"))
                .singleElement()
                .asString()
                .contains("no TopicPolicy grants it", ConsoleClient.class.getName());
        assertThat(log.text()).contains("Rejected a subscription", "of alice", "to secret");
    }
}
