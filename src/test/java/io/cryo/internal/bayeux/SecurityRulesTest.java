package io.cryo.internal.bayeux;

import static io.cryo.internal.bayeux.BayeuxNode.HANDSHAKE;
import static io.cryo.internal.bayeux.BayeuxNode.OPEN;
import static io.cryo.internal.bayeux.BayeuxNode.SECRET;
import static io.cryo.internal.bayeux.BayeuxNode.TOKEN;
import static io.cryo.internal.bayeux.BayeuxNode.dataOf;
import static io.cryo.internal.bayeux.BayeuxNode.encoded;
import static io.cryo.internal.bayeux.BayeuxNode.json;
import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.Identity;
import io.cryo.IdentityValidator;
import io.cryo.bayeux.BayeuxSigner;
import io.cryo.bayeux.IncomingExtension;
import io.cryo.internal.bayeux.BayeuxNode.RawClient;
import io.cryo.internal.http.Upgrade;
import io.cryo.support.CapturedLog;
import io.cryo.support.FakeLink;
import io.cryo.support.TestNode;
import io.cryo.topic.TopicSubscribed;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The lessons of Faye's advisories and security guide, numbered as in docs/bayeux.md. */
class SecurityRulesTest {
    private static final String APP = "https://app.example.com";
    private static final String ELSEWHERE = "https://elsewhere.example";

    private final BayeuxNode node = new BayeuxNode("", OPEN);

    @ParameterizedTest
    @ValueSource(strings = {"/meta/subscribe/x", "/meta/subscribe/", "/meta/Subscribe", "/meta/subscribe ", "/meta"})
    void rule1MetaChannelsAreMatchedExactly(String channel) {
        RawClient client = node.faye();

        assertThat(client.publish(channel, "'subscription':'/a','data':1"))
                .isEqualTo("403:" + channel + ":Forbidden channel");
        assertThat(node.host().events(TopicSubscribed.class)).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"__proto__", "constructor", "toString", "getClass"})
    void rule2NamesFromClientsAreOnlyKeys(String name) {
        RawClient client = node.faye().subscribedTo("/" + name);

        assertThat(client.publish("/meta/" + name, "'data':1")).endsWith("Forbidden channel");
        assertThat(node.cometd().publish("/service/" + name, "'data':1")).endsWith("Unknown channel");
        assertThat(node.outcome("{'channel':'/meta/connect','clientId':'" + name + "'}"))
                .endsWith("Unknown client");
        client.publish("/" + name, "'data':'ordinary'");
        assertThat(client.fetch()).containsExactly("ordinary");
    }

    @Test
    void rule2BodiesAndFramesHaveALimit() {
        BayeuxNode limited = new BayeuxNode("cryo.bayeux.max-request-size=100");

        assertThat(limited.post("[" + " ".repeat(98) + "]").status()).isEqualTo(200);
        assertThat(limited.post("[" + " ".repeat(99) + "]").status()).isEqualTo(413);
        assertThat(limited.request("GET", "/faye?message=[" + "+".repeat(99) + "]", "")
                        .status())
                .isEqualTo(413);
        assertThat(((Upgrade.Accepted) limited.testNode().admit(TestNode.request("/faye"))).maxMessageSize())
                .isEqualTo(100);
    }

    @Test
    void rule3ClientIdsAreRandomAndStayWithTheirClient() {
        List<String> ids = Stream.generate(() -> node.faye().id).limit(50).toList();
        assertThat(ids).doesNotHaveDuplicates().allMatch(id -> id.matches("[0-9a-z]{31}"));
        assertThat(node.sessions()).noneMatch(session -> ids.contains(session.id()));
        assertThat(node.outcome("{'channel':'/meta/disconnect','clientId':'%s'}"
                        .formatted(node.sessions().get(0).id())))
                .endsWith("Unknown client");

        RawClient listener = node.faye().subscribedTo("/a");
        RawClient sender = node.faye();
        sender.publish("/a", "'data':'hello'");
        assertThat(listener.poll().text()).contains("hello").doesNotContain(sender.id);
    }

    @Test
    void rule3CredentialsStayOutOfTheLog() {
        IncomingExtension careless = message -> {
            if (message.json().containsKey("fail")) {
                throw new IllegalStateException("Cannot handle " + message.json());
            }
        };
        BayeuxNode failing = new BayeuxNode("", careless);
        RawClient client = failing.faye();

        try (CapturedLog log = new CapturedLog()) {
            failing.post(HANDSHAKE.formatted(",'fail':1,'ext':{'token':'s3cr3t'}"));
            client.publish("/a", "'fail':1,'data':1");
            client.publish("/a", "'fail':1,'data':1,'ext':{'token':'s3cr3t'},'signature':'s1gn3d'");

            assertThat(log.text()).contains("Cannot handle").doesNotContain("s3cr3t", "s1gn3d", client.id);
        }
    }

    @Test
    void rule4AGuardCoversEveryPatternAndEveryEntryOfAnArray() {
        RawClient client = node.faye();

        assertThat(client.subscribe("['/a','/private/a']")).isEqualTo("403:/a,/private/a:Private");
        assertThat(node.host().events(TopicSubscribed.class)).isEmpty();

        client.subscribedTo("/**");
        node.publish("private/a", "secret");
        node.publish("a", "public");
        assertThat(client.fetch()).containsExactly("public");
    }

    @Test
    void rule5OnlyTheChannelTheDataAndListedExtReachSubscribers() {
        BayeuxNode forwarding = new BayeuxNode("cryo.bayeux.forward-ext=binary cryo.secret=" + SECRET, OPEN);
        RawClient client = forwarding.faye().subscribedTo("/a");
        String signature = forwarding.context().service(BayeuxSigner.class).sign("/a", client.id);

        client.publish("/a", "'id':'9','data':1,'other':2,'ext':{'token':'good'},'signature':'" + signature + "'");
        client.publish("/a", "'data':2,'ext':{'token':'good','password':'p','binary':{}}");

        assertThat(client.poll().messages().subList(1, 3))
                .containsExactly(
                        json("{'channel':'/a','data':1}"), json("{'channel':'/a','data':2,'ext':{'binary':{}}}"));
    }

    @Test
    void rule6JsonpIsAScriptOfOurOwnMaking() {
        RawClient client = node.faye().subscribedTo("/a");
        client.publish("/a", "'data':{'text':'a\u2028b\u2029c'}");
        String target = "/faye?message=" + encoded(client.connect("callback-polling", ""));

        FakeExchange poll = node.request("GET", target + "&jsonp=my.$call_1", "");

        assertThat(poll.text()).startsWith("/**/my.$call_1([").endsWith("]);").contains("a\\u2028b\\u2029c");
        assertThat(poll.header("Content-Type")).startsWith("text/javascript");
        assertThat(poll.header("X-Content-Type-Options")).isEqualTo("nosniff");
        assertThat(poll.header("Content-Disposition")).isEqualTo("attachment; filename=f.txt");
        assertThat(node.request("GET", "/faye?message=[]", "").text()).isEqualTo("/**/jsonpcallback([]);");
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "1a", "a.1", "a..b", "a.", "a()", "a[0]", "a b", "a\n", "é"})
    void rule6JsonpRefusesOtherCallbacks(String callback) {
        assertThat(node.request("GET", "/faye?message=[]&jsonp=" + encoded(callback), "")
                        .status())
                .isEqualTo(400);
    }

    @Test
    void rule7NoResponseMayBeCached() {
        assertThat(List.of(
                        node.post("[]"),
                        node.post("broken"),
                        node.request("GET", "/faye?message=[]", ""),
                        node.request("OPTIONS", "/faye", ""),
                        node.faye().stream()))
                .allMatch(exchange -> exchange.header("Cache-Control").startsWith("no-cache, no-store"));
    }

    @Test
    void rule8CorsNamesAListedOrigin() {
        BayeuxNode listed = new BayeuxNode("cryo.auth.allowed-origins=" + APP);
        FakeExchange preflight = listed.request("OPTIONS", "/faye", "", "Origin", APP);
        FakeExchange post = listed.request("POST", "/faye", "message=[]", "Origin", APP);

        assertThat(List.of(preflight, post)).allSatisfy(exchange -> {
            assertThat(exchange.status()).isEqualTo(200);
            assertThat(exchange.header("Access-Control-Allow-Origin")).isEqualTo(APP);
            assertThat(exchange.header("Access-Control-Allow-Credentials")).isEqualTo("true");
            assertThat(exchange.header("Vary")).isEqualTo("Origin");
        });
        assertThat(preflight.header("Access-Control-Allow-Headers")).contains("Pragma", "Content-Type");
        assertThat(listed.request("GET", "/faye?message=[]", "", "Referer", APP + "/page")
                        .status())
                .isEqualTo(200);
        assertThat(node.request("POST", "/faye", "message=[]", "Origin", "https://é")
                        .header("Access-Control-Allow-Origin"))
                .isNull();
    }

    @Test
    void rule8OtherOriginsAreRefusedOnEveryTransport() {
        BayeuxNode listed = new BayeuxNode("cryo.auth.allowed-origins=" + APP);

        assertThat(List.of(
                        listed.request("OPTIONS", "/faye", "", "Origin", ELSEWHERE),
                        listed.request("POST", "/faye", "message=[]", "Origin", ELSEWHERE),
                        listed.request("GET", "/faye/x", "", "Origin", ELSEWHERE, "Accept", "text/event-stream"),
                        listed.request("GET", "/faye?message=[]", "", "Referer", ELSEWHERE + "/"),
                        listed.request("GET", "/faye?message=[]", "", "Sec-Fetch-Site", "cross-site")))
                .allMatch(exchange -> exchange.status() == 403)
                .allMatch(exchange -> exchange.header("Access-Control-Allow-Origin") == null);
        assertThat(listed.testNode().status("/faye", "Origin", ELSEWHERE)).isEqualTo(403);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", ",'ext':{'token':'made-up'}"})
    void rule9ACookieAuthorizesNothing(String ext) {
        IdentityValidator byCookie = (token, request) ->
                request.cookie("user").or(() -> request.header("cookie")).map(Identity::named);
        BayeuxNode withCookies = new BayeuxNode("", byCookie, OPEN);

        FakeExchange handshake = withCookies.request(
                "GET", "/faye?message=" + encoded(HANDSHAKE.formatted(ext)), "", "Cookie", "user=user-42");

        assertThat(handshake.text()).contains("401::");
        assertThat(withCookies.sessions()).isEmpty();
    }

    @Test
    void nothingIsBoundToAnUnknownClientOrPastAnExtension() {
        IncomingExtension everyMessageNeedsTheToken = message -> {
            if (!message.ext().containsKey("token")) {
                message.reject("403::No token");
            }
        };
        BayeuxNode guarded = new BayeuxNode("", OPEN, everyMessageNeedsTheToken);
        RawClient client = guarded.faye();
        client.subscribe("/a", TOKEN);

        FakeLink socket = client.connectedSocket();
        assertThat(client.stream().status()).isEqualTo(403);
        assertThat(guarded.request("GET", "/faye/nobody", "", "Accept", "text/event-stream")
                        .status())
                .isEqualTo(404);
        guarded.publish("a", "1");

        assertThat(dataOf(BayeuxNode.received(socket))).isEmpty();
        assertThat(guarded.post(client.connect("long-polling", TOKEN)).deliveries())
                .containsExactly("1");
    }
}
