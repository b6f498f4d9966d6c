package io.cryo.internal.cable;

import static io.cryo.internal.cable.FakeCableClient.json;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cryo.EmbeddedServer;
import io.cryo.Identity;
import io.cryo.cable.Cable;
import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.Publication;
import io.cryo.internal.topic.TopicHub;
import io.cryo.support.TestNode;
import io.cryo.topic.Topics;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Input that other servers take, or that people send by mistake: each is honoured or refused with its cause. */
class LooseInputTest {
    private static final String STREAM = "{'channel':'$pubsub','stream_name':'a'}";
    private static final String SECRET = "cryo.secret=a-test-secret-of-32-characters-!";

    private final TestNode node = new TestNode("cryo.cable.enabled=true cryo.cable.public-streams=true " + SECRET);

    private static Publication publicationOf(String members) {
        return ((BroadcastParser.Publish) BroadcastParser.parse(json("{'stream':'a'," + members + "}"))
                        .get(0))
                .publication();
    }

    private void broadcast(String members) {
        node.node().service(TopicHub.class).publish(publicationOf(members));
    }

    @Test
    void aBroadcastsFieldsOfAnotherTypeAreHonoured() {
        assertThat(publicationOf("'data':1,'meta':{'transient':'true'}").type()).isEqualTo(Envelope.Type.TRANSIENT);
        assertThat(publicationOf("'data':1,'meta':{'transient':0,'idempotency_key':7}")
                        .key())
                .isEqualTo("7");
        assertThat(publicationOf("'data':1,'meta':[]").type()).isEqualTo(Envelope.Type.STORED);
        assertThat(BroadcastParser.parse(
                        json("{'command':'disconnect','payload':{'identifier':7,'reconnect':'true'}}")))
                .containsExactly(new BroadcastParser.DisconnectUser("7", true));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "'text'",
                "[1]",
                "{'transient':'perhaps'}",
                "{'exclude_socket':['a']}",
                "{'idempotency_key':{}}",
                "{'broadcast_type':true}"
            })
    void orElseRefused(String meta) {
        assertThatThrownBy(() -> publicationOf("'data':1,'meta':" + meta)).hasMessageContaining(" must be ");
    }

    @Test
    void aBroadcastsTypeReachesTheClient() {
        FakeCableClient client = FakeCableClient.connect(node).subscribed(STREAM);

        broadcast("'data':1,'meta':{'broadcast_type':'notice'}");

        assertThat(client.frames().get(0).getString("type")).isEqualTo("notice");
    }

    @Test
    void aCommandsFieldsOfAnotherTypeAreHonouredOrRefused() {
        broadcast("'data':'old'");

        assertThat(FakeCableClient.connect(node)
                        .send("subscribe", STREAM, "'history':{'since':'1'},'presence':{'id':7}")
                        .summaries())
                .containsExactly(
                        "confirm_subscription", "old", "confirm_history", "{'type':'join','id':'7','info':null}");
        for (String history : List.of("'all'", "{'since':'yesterday'}", "{'streams':[]}")) {
            assertThat(FakeCableClient.connect(node)
                            .send("subscribe", STREAM, "'history':" + history)
                            .summaries())
                    .containsExactly("confirm_subscription", "reject_history");
        }
    }

    @Test
    void halfASurrogatePairSurvivesInBroadcastsWhispersAndPresence() {
        FakeCableClient listener = FakeCableClient.connect(node).subscribed(STREAM);

        List.of("'\\ud83d'", "{'k':'\\ud83d'}", "'\\'\\\\ud83d\\''", "'[\\'\\ud83d\\']'")
                .forEach(data -> broadcast("'data':" + data));
        FakeCableClient.connect(node)
                .subscribed(STREAM)
                .send("whisper", STREAM, "'data':'\\ude00'")
                .send("join", STREAM, "'presence':{'id':'7','info':'\\ud83d'}");

        assertThat(listener.summaries())
                .containsExactly(
                        "\ud83d",
                        "{'k':'\ud83d'}",
                        "\ud83d",
                        "['\ud83d']",
                        "\ude00",
                        "{'type':'join','id':'7','info':'\ud83d'}");
    }

    @ParameterizedTest
    @CsvSource({"true, 0", "false, 1"})
    void aSettingKeepsAConnectionPastItsTokensExpiry(boolean closes, int sessionsLeft) {
        TestNode turbo = new TestNode("cryo.cable.enabled=true cryo.cable.close-on-expiry=" + closes + " " + SECRET);
        String jid = "jid="
                + turbo.node()
                        .service(Cable.class)
                        .issueToken(Identity.named("7").withRoles("a"), Duration.ofSeconds(5));
        FakeCableClient.speaking(turbo, FakeCableClient.RAILS, jid);

        turbo.time().advance(Duration.ofSeconds(6));

        assertThat(turbo.node().sessions())
                .hasSize(sessionsLeft)
                .allMatch(session -> session.identity().roles().contains("a"));
        assertThat(new FakeCableClient(turbo, jid).greeting().getString("reason"))
                .isEqualTo("token_expired");
    }

    @Test
    void aDisconnectFindsAUserByItsSubjectOrByAnyCablesIdentifiers() {
        Cable cable = node.node().service(Cable.class);
        List<FakeCableClient> clients = Stream.of("1", "2", "3")
                .map(name -> Identity.named(name).withAttribute("ext", "ext-" + name))
                .map(identity -> new FakeCableClient(node, "jid=" + cable.issueToken(identity, Duration.ofHours(1))))
                .toList();

        cable.disconnect("1", true);
        cable.disconnect("ext-2", false);

        assertThat(clients)
                .map(FakeCableClient::summaries)
                .containsExactly(List.of("remote, come back"), List.of("remote, stay away"), List.of());
    }

    @Test
    void anAnonymousClientMayCarryItsApplicationsAuthorizationHeader() {
        TestNode open = new TestNode("cryo.cable.enabled=true cryo.cable.allow-anonymous=true");

        assertThat(new FakeCableClient(open, "", "Authorization", "Bearer its-own").sid())
                .isNotEmpty();
        assertThat(new FakeCableClient(open, "jid=wrong").greeting().getString("reason"))
                .isEqualTo("unauthorized");
        assertThat(open.node().sessions())
                .singleElement()
                .matches(session -> session.identity().isAnonymous());
    }

    private static byte[] packed(String coding, String text) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (OutputStream out = coding.equals("gzip") ? new GZIPOutputStream(bytes) : new DeflaterOutputStream(bytes)) {
            out.write(text.getBytes(UTF_8));
        }
        return bytes.toByteArray();
    }

    private static String post(EmbeddedServer server, String path, String coding, byte[] body) throws Exception {
        HttpRequest request = HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + server.port() + path))
                .header("Content-Encoding", coding)
                .POST(HttpRequest.BodyPublishers.ofByteArray(body))
                .build();
        HttpResponse<String> response = HttpClient.newBuilder()
                .version(HttpClient.Version.HTTP_1_1)
                .build()
                .send(request, HttpResponse.BodyHandlers.ofString());
        return response.statusCode() + " " + response.body().strip();
    }

    @Test
    void compressedAndMarkedBodiesAreServedWithinTheBound() throws Exception {
        String entry = json("{'stream':'a','data':'é'}");
        try (EmbeddedServer server =
                EmbeddedServer.builder().port(0).setting("cryo.demo", "true").start()) {
            assertThat(List.of(
                            post(server, "/_broadcast", "gzip", packed("gzip", entry)),
                            post(server, "/api/publish", "deflate", packed("deflate", "\uFEFF" + entry)),
                            post(server, "/_broadcast/", "identity", entry.getBytes(StandardCharsets.UTF_16))))
                    .containsOnly("201 ");
            assertThat(post(server, "/_broadcast", "gzip", packed("gzip", " ".repeat(5 << 20) + entry)))
                    .matches("413 .* unpacked");
            assertThat(post(server, "/_broadcast", "gzip", entry.getBytes(UTF_8)))
                    .startsWith("422 The body is not valid gzip");
            assertThat(post(server, "/_broadcast", "identity", packed("gzip", entry)))
                    .contains("422", "Content-Encoding: gzip");
            assertThat(post(server, "/events", "br", entry.getBytes(UTF_8))).startsWith("415 ");
            assertThat(server.server()
                            .service(Topics.class)
                            .get("a")
                            .position()
                            .toCompletableFuture()
                            .join()
                            .offset())
                    .isEqualTo(3);
        }
    }
}
