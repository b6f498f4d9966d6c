package io.cryo.internal.bayeux;

import static io.cryo.internal.bayeux.BayeuxNode.HANDSHAKE;
import static io.cryo.internal.bayeux.BayeuxNode.OPEN;
import static io.cryo.internal.bayeux.BayeuxNode.TOKEN;
import static io.cryo.internal.bayeux.BayeuxNode.json;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cryo.CryoSession;
import io.cryo.bayeux.BayeuxMessage;
import io.cryo.bayeux.BayeuxService;
import io.cryo.bayeux.IncomingExtension;
import io.cryo.bayeux.OutgoingExtension;
import io.cryo.internal.bayeux.BayeuxNode.RawClient;
import io.cryo.internal.session.SessionScope;
import io.cryo.support.CapturedLog;
import io.cryo.topic.Access;
import io.cryo.topic.TopicPolicy;
import io.cryo.topic.TopicPublished;
import jakarta.json.JsonObject;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.junit.jupiter.api.Test;

/** Tests the application's extensions and services. */
class BayeuxExtensionsTest {
    private record Service(String channel, Function<BayeuxMessage, Object> answer) implements BayeuxService {
        @Override
        public Object call(CryoSession session, BayeuxMessage request) {
            return answer.apply(request);
        }
    }

    private static BayeuxNode withIncoming(IncomingExtension extension) {
        return new BayeuxNode("", OPEN, extension);
    }

    @Test
    void incomingSeesEveryMessageWithItsSessionAndRequest() {
        List<String> seen = new ArrayList<>();
        BayeuxNode node = withIncoming(message -> seen.add("%s %s %s %s"
                .formatted(
                        message.channel(),
                        message.ext().keySet(),
                        message.session().isPresent() && message.session().equals(SessionScope.current()),
                        message.request().orElseThrow().path())));

        node.faye().publish("not valid", "'ext':{'trace':1}");
        node.post("{'channel':'/meta/connect','clientId':'x'}");

        assertThat(seen)
                .containsExactly(
                        "/meta/handshake [token] false /faye",
                        "not valid [trace] true /faye",
                        "/meta/connect [] false /faye");
    }

    @Test
    void incomingChangesAMessageBeforeItIsAuthenticatedOrAuthorized() {
        BayeuxNode node = withIncoming(message -> {
            message.setExt("token", message.ext().get("legacy"));
            if (message.data().isPresent()) {
                message.set("data", Map.of("was", message.channel()));
                message.set("channel", message.channel().replace("old", "new").replace("sly", "private/a"));
            }
        });
        RawClient client = node.handshake(",'ext':{'legacy':'good'}").subscribedTo("/new");

        assertThat(client.publish("/old", "'data':1")).isEqualTo("ok");
        assertThat(client.publish("/sly", "'data':1")).startsWith("403:");
        assertThat(client.fetch()).containsExactly("{\"was\":\"/old\"}");
    }

    @Test
    void incomingRejectsDropsOrFails() {
        BayeuxNode node = withIncoming(message -> {
            switch (message.json().getString("do", "")) {
                case "reject" -> message.reject("403::Not today");
                case "drop" -> message.drop();
                case "disguise" -> message.set("channel", "/meta/subscribe");
                default -> {}
            }
        });
        RawClient client = node.faye();

        assertThat(client.publish("/a", "'data':1,'do':'reject'")).isEqualTo("403::Not today");
        assertThat(client.publish("/a", "'data':1,'do':'drop'")).isEqualTo("ok");
        assertThat(client.publish("/a", "'data':1,'do':'disguise'")).isEqualTo("500::Internal server error");
        assertThat(client.subscribe("/a", ",'do':'drop'")).isEqualTo("403:/meta/subscribe:Forbidden channel");
        assertThat(node.host().events(TopicPublished.class)).isEmpty();

        JsonObject refused =
                node.post(HANDSHAKE.formatted(TOKEN + ",'do':'reject'")).reply();
        assertThat(refused.getJsonObject("advice").getString("reconnect")).isEqualTo("none");
    }

    @Test
    void theLogNamesTheExtensionsThatRefusedAHandshakeButNotTheirErrorText() {
        class TokenCheck implements IncomingExtension {
            @Override
            public void incoming(BayeuxMessage message) {
                message.reject("403::Bad token " + message.ext().getString("token"));
            }
        }
        BayeuxNode node = withIncoming(new TokenCheck());

        try (CapturedLog log = new CapturedLog()) {
            assertThat(node.outcome(HANDSHAKE.formatted(",'ext':{'token':'sesame'}")))
                    .isEqualTo("403::Bad token sesame");

            assertThat(log.text())
                    .contains("Refused a client", "at /faye", "an IncomingExtension rejected it", "TokenCheck")
                    .doesNotContain("sesame");
        }
    }

    @Test
    void touchesSeesThroughPatternsAndArrays() {
        RawClient client = withIncoming(message -> {
                    if (message.touches("/vault/*")) {
                        message.reject("403::Vault");
                    }
                })
                .faye();

        assertThat(List.of("/vault/a", "/**", "['/a','/vault/**']"))
                .map(client::subscribe)
                .containsOnly("403::Vault");
        assertThat(List.of("/vault", "/*", "/vault/a/b")).map(client::subscribe).containsOnly("ok");
        assertThat(client.publish("/vault/a", "'data':1,'subscription':'/a'")).isEqualTo("403::Vault");
    }

    @Test
    void outgoingSeesEachReplyWhenItLeavesAndEachRecipientsOwnCopy() {
        AtomicInteger stamp = new AtomicInteger();
        OutgoingExtension stamping = message -> {
            message.setExt("stamp", stamp.get());
            if (message.data().isPresent()) {
                String who =
                        message.session().orElseThrow().get("who", String.class).orElse("");
                message.set("data", who);
                if (who.isEmpty()) {
                    message.drop();
                }
            }
        };
        IncomingExtension naming = message -> message.session()
                .filter(session -> message.json().containsKey("who"))
                .ifPresent(session -> session.set("who", message.json().getString("who")));
        BayeuxNode node = new BayeuxNode("", OPEN, stamping, naming);
        List<FakeExchange> polls = new ArrayList<>();
        for (String who : List.of("one", "two", "")) {
            RawClient client = node.faye();
            client.subscribe("/a", ",'who':'" + who + "'");
            polls.add(client.poll());
        }

        stamp.set(7);
        node.publish("a", "original");

        assertThat(polls.get(0).messages()).map(message -> message.get("ext")).containsOnly(json("{'stamp':7}"));
        assertThat(polls.get(0).deliveries()).containsExactly("one");
        assertThat(polls.get(1).deliveries()).containsExactly("two");
        assertThat(polls.get(2).isHeld()).isTrue();
    }

    @Test
    void anOutgoingExtensionThatFailsCostsNoReplyAndHidesNoLoss() {
        OutgoingExtension failing = message -> {
            throw new IllegalStateException("Expected by the test");
        };
        BayeuxNode node = new BayeuxNode("", OPEN, failing);
        FakeExchange poll = node.faye().subscribedTo("/a").poll();

        node.publish("a", "withheld");

        assertThat(poll.messages())
                .map(BayeuxNode::outcomeOf)
                .singleElement()
                .asString()
                .endsWith("Unknown client");
    }

    @Test
    void aServiceAnswersItsCallerAloneAndOnce() {
        AtomicInteger calls = new AtomicInteger();
        BayeuxNode node = new BayeuxNode("", OPEN, new Service("/service/count", request -> calls.incrementAndGet()));
        RawClient listener = node.cometd().subscribedTo("/**", "/service/count");
        RawClient source = node.faye();
        String request = source.message("/service/count", ",'id':'5','data':{}");

        assertThat(node.post(request).messages())
                .containsExactly(
                        json("{'id':'5','channel':'/service/count','data':1}"),
                        json("{'id':'5','channel':'/service/count','clientId':'" + source.id + "','successful':true}"));
        assertThat(node.outcome(request)).isEqualTo("ok");
        assertThat(calls).hasValue(1);
        assertThat(listener.fetch()).isEmpty();
    }

    @Test
    void aServiceMayRefuseFailOrBeDenied() {
        TopicPolicy denying = (identity, topic, action) ->
                topic.equals("service/denied") ? Access.deny("Not for you") : Access.abstain();
        BayeuxNode node = new BayeuxNode(
                "",
                denying,
                new Service("/service/denied", request -> "unreached"),
                new Service("/service/quiet", request -> null),
                new Service("/service/broken", request -> {
                    throw new IllegalStateException("Expected by the test");
                }),
                new Service("/service/picky", request -> {
                    request.reject("400::Send a number");
                    return null;
                }));
        RawClient client = node.cometd();

        assertThat(List.of("denied", "quiet", "broken", "picky", "picky"))
                .map(name -> client.publish("/service/" + name, "'id':'1','data':{}"))
                .containsExactly(
                        "403:/service/denied:Not for you",
                        "ok",
                        "500::Internal server error",
                        "400::Send a number",
                        "400::Send a number");
        assertThat(node.outcome("{'channel':'/service/quiet','data':1" + TOKEN + "}"))
                .isEqualTo("402:clientId:Missing required parameter");
    }

    @Test
    void aMisnamedServiceStopsTheStart() {
        Service echo = new Service("/service/echo", request -> null);

        assertThatThrownBy(() -> new BayeuxNode("", new Service("/echo", request -> null)))
                .hasMessageContaining("/service/echo");
        assertThatThrownBy(() -> new BayeuxNode("", echo, echo)).hasMessageContaining("another");
    }
}
