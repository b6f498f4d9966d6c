package io.cryo.internal.bayeux;

import static io.cryo.internal.bayeux.BayeuxNode.HANDSHAKE;
import static io.cryo.internal.bayeux.BayeuxNode.OPEN;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cryo.internal.bayeux.BayeuxNode.RawClient;
import io.cryo.internal.http.Request;
import io.cryo.support.FakeLink;
import io.cryo.support.TestNode;
import io.cryo.topic.Access;
import io.cryo.topic.TopicPolicy;
import jakarta.json.JsonObject;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What applications and clients that were written for Faye's or CometD's own server rely on. */
class OtherClientsTest {
    private static final String[] AS_JSON = {"Content-Type", "application/json"};

    private final BayeuxNode node = new BayeuxNode("cryo.bayeux.allow-anonymous=true", OPEN);

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            'id':'7','supportedConnectionTypes':['long-polling']                          | ok
            'id':'1','supportedConnectionTypes':['websocket','long-polling']              | ok
            'id':'1','supportedConnectionTypes':['in-process','websocket','long-polling'] | 405:/s/a.b:Invalid channel
            'id':'1','supportedConnectionTypes':['eventsource','long-polling']            | 405:/s/a.b:Invalid channel
            'supportedConnectionTypes':['long-polling']                                   | 405:/s/a.b:Invalid channel
            """)
    void theHandshakeTellsCometdFromFaye(String fields, String outcome) {
        String id = node.post("{'channel':'/meta/handshake','version':'1.0'," + fields + "}")
                .reply()
                .getString("clientId");

        assertThat(node.outcome("{'channel':'/meta/subscribe','subscription':'/s/a.b','clientId':'" + id + "'}"))
                .isEqualTo(outcome);
    }

    @Test
    void aMessageWithAnErrorHasNoEffect() {
        RawClient client = node.faye().subscribedTo("/a");
        String rejection = ",'error':'403::Vetoed, sorry'";

        assertThat(List.of(
                        client.publish("/a", "'data':1" + rejection),
                        client.subscribe("/b", rejection),
                        node.outcome(client.message("/meta/unsubscribe", ",'subscription':'/a'" + rejection)),
                        node.outcome(client.message("/meta/disconnect", rejection)),
                        node.outcome("{'channel':'/a','data':2" + rejection + "}"),
                        node.outcome(HANDSHAKE.formatted(rejection))))
                .containsOnly("403::Vetoed, sorry");
        assertThat(client.publish("/a", "'data':3,'error':{'code':1}")).isEqualTo("{\"code\":1}");
        List.of("null", "false", "''").forEach(none -> client.publish("/a", "'data':'kept','error':" + none));
        node.publish("b", "unheard");

        assertThat(client.fetch()).containsExactly("kept", "kept", "kept");
        assertThat(node.sessions()).hasSize(1);
    }

    @ParameterizedTest
    @ValueSource(ints = {1_100_000, 9_000_000})
    void aPublishThatIsTooLargeGetsAnErrorOnEveryTransport(int size) {
        RawClient client = node.faye().subscribedTo("/a");
        String publish =
                "{'channel':'/a','data':{'id':['%s']},'clientId':'%s','id':'9'}".formatted("x".repeat(size), client.id);
        FakeLink socket = node.socket();

        assertThat(List.of(
                        node.request(
                                        "POST",
                                        "/faye",
                                        publish.replace('\'', '"'),
                                        AS_JSON[0],
                                        AS_JSON[1],
                                        "Content-Length",
                                        "9999999")
                                .reply(),
                        node.request(
                                        "POST",
                                        "/faye",
                                        "message=" + BayeuxNode.encoded("[" + publish + "]"),
                                        "Content-Length",
                                        "9999999")
                                .reply(),
                        node.send(socket, "[" + publish + "]").get(0)))
                .allSatisfy(reply -> {
                    assertThat(reply.getString("id")).isEqualTo("9");
                    assertThat(reply.getString("error")).startsWith("429:");
                });
        assertThat(socket.closed()).isNull();
        assertThat(client.fetch()).isEmpty();
    }

    @Test
    void aServiceThatNobodyServesSucceedsForFayeAlone() {
        RawClient listener = node.cometd().subscribedTo("/**");

        assertThat(node.faye().publish("/service/x", "'data':1")).isEqualTo("ok");
        assertThat(node.outcome("{'channel':'/service/x','data':1}")).isEqualTo("ok");
        assertThat(listener.publish("/service/x", "'data':1")).isEqualTo("404:/service/x:Unknown channel");
        assertThat(listener.fetch()).isEmpty();
    }

    @Test
    void theApplicationsOwnAuthorizationHeaderGainsNoIdentity() {
        String handshake = "message=" + BayeuxNode.encoded(HANDSHAKE.formatted(""));
        for (String header : List.of("Bearer its-own", "Basic dTpw", "Bearer good")) {
            assertThat(node.request("POST", "/faye", handshake, "Authorization", header)
                            .text())
                    .contains("clientId");
        }

        assertThat(node.sessions())
                .map(session -> session.identity().isAnonymous())
                .containsExactlyInAnyOrder(true, true, false);
        assertThat(node.outcome(HANDSHAKE.formatted(",'ext':{'token':'wrong'}")))
                .isEqualTo("401::bad-token");
        assertThat(node.outcome(HANDSHAKE.formatted(",'ext':{'token':7}"))).isEqualTo("401::bad-token");
        assertThat(new BayeuxNode("")
                        .request("POST", "/faye", handshake, "Authorization", "Bearer its-own")
                        .text())
                .contains("401::bad-token");
    }

    @Test
    void formsAndBodiesAreReadAsPeopleSendThem() throws IOException {
        RawClient client = node.faye().subscribedTo("/a");
        String message = "{\"channel\":\"/a\",\"data\":\"%s\"}";
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        try (GZIPOutputStream gzip = new GZIPOutputStream(packed)) {
            gzip.write(message.formatted("packed").getBytes(UTF_8));
        }

        node.request("POST", "/faye", "message=" + message.formatted("50% off, 100%25%"));
        node.request("GET", "/faye/?message=" + message.formatted("5%"), "");
        node.request("POST", "/faye/", "\uFEFF" + message.formatted("marked"), AS_JSON);
        node.begin("POST", "/faye", packed.toByteArray(), AS_JSON[0], AS_JSON[1], "Content-Encoding", "gzip");
        node.run();

        assertThat(client.fetch()).containsExactly("50% off, 100%%", "5%", "marked", "packed");
        assertThat(node.request("POST", "/faye", "[]", "Content-Encoding", "br").status())
                .isEqualTo(415);
    }

    @Test
    void aNumberWrittenAsAStringIsHonouredAndAnythingElseRefused() {
        RawClient client = node.faye();

        assertThat(node.post(client.connect("long-polling", ",'advice':{'timeout':'0'}"))
                        .isHeld())
                .isFalse();
        assertThat(node.outcome(client.connect("long-polling", ",'advice':{'timeout':'soon'}")))
                .isEqualTo("400::advice.timeout must be a number");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            Not for you.                  | Not for you.
            Sorry, you can't: it's "shut" | Sorry you cant its shut
            Accès refusé                  | Acces refuse
            禁止 😀                        | (U7981)(U6B62)
            """)
    void aDenialReachesFayeInItsGrammarAndCometdAsItIs(String reason, String forFaye) {
        TopicPolicy denying = (identity, topic, action) -> Access.deny(reason);
        BayeuxNode strict = new BayeuxNode("", denying);

        JsonObject reply = strict.post(strict.faye().message("/a", ",'data':1")).reply();

        assertThat(reply.getString("error")).isEqualTo("403:/a:" + forFaye);
        assertThat(reply.getOrDefault("ext", reply).asJsonObject().getString("error"))
                .isEqualTo("403:/a:" + reason);
        assertThat(strict.cometd().subscribe("/a")).isEqualTo("403:/a:" + reason);
    }

    @Test
    void aSettingOpensChannelsWithoutAPolicy() {
        RawClient client = new BayeuxNode("cryo.bayeux.public-channels=/chat/*,/news/**").faye();

        assertThat(List.of("/chat/1", "/chat/*", "/news/a/**"))
                .map(client::subscribe)
                .containsOnly("ok");
        assertThat(List.of("/chat/**", "/chat/1/2", "/**", "/*", "/other"))
                .map(client::subscribe)
                .allMatch(error -> error.startsWith("403:"));
        assertThat(client.publish("/news/a/b", "'data':1")).isEqualTo("ok");
    }

    @ParameterizedTest
    @CsvSource({
        "/faye, , true",
        "/faye/, , true",
        "/faye/handshake, , true",
        "/faye/unsubscribe, , true",
        "/faye/client.js, , true",
        "/faye/x?jsonp=f&message=[], , true",
        "/faye/0123456789012345678901234567890, text/event-stream, true",
        "/faye//0123456789012345678901234567890, text/event-stream, true",
        "/faye/updates, text/event-stream, false",
        "/faye/auth, , false",
        "/faye/auth?message=hello, , false",
        "/faye/app.js, , false"
    })
    void whatIsNotBayeuxIsLeftToTheApplication(String target, String accept, boolean ours) {
        Request request = TestNode.request(target, "Accept", accept == null ? "*/*" : accept);

        assertThat(node.context()
                        .routes()
                        .http(request.routePath())
                        .orElseThrow()
                        .accepts(request))
                .isEqualTo(ours);
    }

    @Test
    void theClientScriptComesFromAWebJarUnderEachOfItsNames(@TempDir Path jar) throws IOException {
        Path properties = Files.createDirectories(jar.resolve("META-INF/maven/org.webjars.npm/faye"));
        Files.writeString(properties.resolve("pom.properties"), "groupId=org.webjars.npm\nversion=1.4.0\n");
        Path client = Files.createDirectories(jar.resolve("META-INF/resources/webjars/faye/1.4.0/client"));
        Files.writeString(client.resolve("faye-browser-min.js"), "small");
        Files.writeString(client.resolve("faye-browser-min.js.map"), "map");
        Files.writeString(client.resolve("faye-browser.js"), "readable");
        ClassLoader before = Thread.currentThread().getContextClassLoader();
        BayeuxNode serving;
        try (URLClassLoader loader = new URLClassLoader(new URL[] {jar.toUri().toURL()}, before)) {
            Thread.currentThread().setContextClassLoader(loader);
            serving = new BayeuxNode("");
        } finally {
            Thread.currentThread().setContextClassLoader(before);
        }

        assertThat(List.of(
                        "/faye.js",
                        "/faye/faye.js",
                        "/faye/client.js",
                        "/faye/faye-browser-min.js",
                        "/faye/faye-browser-min.js.map",
                        "/faye/faye-browser.js"))
                .map(path -> serving.request("GET", path, "").text())
                .containsExactly("small", "small", "small", "small", "map", "readable");
        assertThat(node.context().routes().http("/faye.js")).isEmpty();
        assertThatThrownBy(() -> new BayeuxNode("cryo.bayeux.client-script=absent.js"))
                .hasMessageContaining("cryo.bayeux.client-script");
    }
}
