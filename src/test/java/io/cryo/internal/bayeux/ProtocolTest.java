package io.cryo.internal.bayeux;

import static io.cryo.internal.bayeux.BayeuxNode.AS_COMETD;
import static io.cryo.internal.bayeux.BayeuxNode.HANDSHAKE;
import static io.cryo.internal.bayeux.BayeuxNode.OPEN;
import static io.cryo.internal.bayeux.BayeuxNode.TOKEN;
import static io.cryo.internal.bayeux.BayeuxNode.json;
import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.Identity;
import io.cryo.IdentityValidator;
import io.cryo.Protocol;
import io.cryo.SessionClosed;
import io.cryo.SessionOpened;
import io.cryo.internal.bayeux.BayeuxNode.RawClient;
import io.cryo.support.FakeLink;
import io.cryo.support.ManualTime;
import io.cryo.support.TestNode;
import io.cryo.topic.InboundFilter;
import io.cryo.topic.Message;
import io.cryo.topic.TopicPublished;
import io.cryo.topic.TopicSubscribed;
import io.cryo.topic.TopicUnsubscribed;
import io.cryo.topic.Verdict;
import jakarta.json.JsonObject;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Tests Bayeux's messages, replies and advice. */
class ProtocolTest {
    private static final JsonObject RETRY = json("{'reconnect':'retry','interval':0,'timeout':45000}");
    private static final JsonObject HANDSHAKE_AGAIN = json("{'reconnect':'handshake','interval':1000,'timeout':45000}");
    private static final JsonObject STOP = json("{'reconnect':'none','interval':0,'timeout':45000}");

    private final BayeuxNode node = new BayeuxNode("", OPEN);

    @Test
    void handshakeOpensASession() {
        JsonObject reply = node.post(HANDSHAKE.formatted(TOKEN)).reply();

        assertThat(reply).isEqualTo(json("""
                {'id':'h','channel':'/meta/handshake','successful':true,'version':'1.0','clientId':'%s','advice':%s,
                 'supportedConnectionTypes':
                   ['websocket','eventsource','long-polling','cross-origin-long-polling','callback-polling']}
                """.formatted(reply.getString("clientId"), RETRY)));
        assertThat(node.sessions()).singleElement().returns(Protocol.BAYEUX, session -> session.protocol());
    }

    @Test
    void offByDefaultAndClosedWithoutAPolicy() {
        assertThat(new TestNode("").node().context().routes().http("/faye")).isEmpty();

        RawClient client = new BayeuxNode("").faye();
        assertThat(client.subscribe("/a")).isEqualTo("403:/a:Access denied");
        assertThat(client.publish("/a", "'data':1")).isEqualTo("403:/a:Access denied");
    }

    @Test
    void theDemoIsOpenToAnyone() {
        assertThat(new TestNode("cryo.demo=true").node().context().routes().http("/faye"))
                .isPresent();

        BayeuxNode demo = new BayeuxNode("cryo.demo=true");
        RawClient client = demo.handshake("").subscribedTo("/**");
        assertThat(demo.outcome("{'channel':'/a','data':'by POST'}")).isEqualTo("ok");
        assertThat(client.fetch()).containsExactly("by POST");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            'channel':'/meta/handshake'                                     | 402:version:Missing required parameter
            'channel':'/meta/handshake','version':'1.0'                     | 402:supportedConnectionTypes:Missing required parameter
            'channel':'/meta/handshake','version':1,'supportedConnectionTypes':['a','b'] | 301:a,b:Connection types not supported
            'channel':'/meta/connect'                                       | 402:clientId:Missing required parameter
            'channel':'/meta/connect','clientId':'x'                        | 401:x:Unknown client
            'channel':'/meta/connect',ID                                    | 402:connectionType:Missing required parameter
            'channel':'/meta/connect',ID,'connectionType':'flash'           | 301:flash:Connection types not supported
            'channel':'/meta/disconnect','clientId':'x'                     | 401:x:Unknown client
            'channel':'/meta/subscribe',ID                                  | 402:subscription:Missing required parameter
            'channel':'/meta/subscribe',ID,'subscription':'/meta/**'        | 403:/meta/**:Forbidden channel
            'channel':'/meta/subscribe',ID,'subscription':'/service/x'      | 403:/service/x:Forbidden channel
            'channel':'/meta/subscribe',ID,'subscription':'/a.b'            | 405:/a.b:Invalid channel
            'channel':'/meta/unsubscribe',ID,'subscription':[7]             | 405:7:Invalid channel
            'channel':'/meta/unsubscribe',ID,'subscription':'/never'        | ok
            'channel':'/a',ID                                               | 402:data:Missing required parameter
            'channel':'/a',ID,'data':null                                   | ok
            'channel':'/a/*',ID,'data':1                                    | 405:/a/*:Invalid channel
            ID,'data':1                                                     | 405::Invalid channel
            'channel':'/private/a',ID,'data':1                              | 403:/private/a:Private
            'channel':'/a','data':1                                         | 401::no-token
            """)
    void errors(String fields, String expected) {
        String message = "{'id':7," + fields.replace("ID", "'clientId':'" + node.faye().id + "'") + "}";

        JsonObject reply = node.post(message).reply();

        assertThat(BayeuxNode.outcomeOf(reply)).isEqualTo(expected);
        assertThat(reply.getInt("id")).isEqualTo(7);
        assertThat(reply.get("channel")).isEqualTo(json(message).get("channel"));
        assertThat(reply.get("subscription")).isEqualTo(json(message).get("subscription"));
        assertThat(reply).doesNotContainKey("data");
    }

    @Test
    void aRefusedHandshakeNeverLoopsTightly() {
        JsonObject badToken =
                node.post(HANDSHAKE.formatted(",'ext':{'token':'bad'}")).reply();
        assertThat(badToken.getString("error")).isEqualTo("401::bad-token");
        assertThat(badToken.get("advice")).isEqualTo(STOP);

        node.testNode().node().drain(Duration.ZERO);
        assertThat(node.post(HANDSHAKE.formatted(TOKEN)).reply().get("advice"))
                .isEqualTo(json("{'reconnect':'retry','interval':5000,'timeout':45000}"));
        assertThat(node.post(HANDSHAKE.formatted(AS_COMETD + TOKEN)).reply().get("advice"))
                .isEqualTo(json("{'reconnect':'handshake','interval':5000,'timeout':45000}"));
    }

    @Test
    void aTokenMayComeInABearerHeaderOrAFieldOfAnotherName() {
        BayeuxNode renamed = new BayeuxNode("cryo.bayeux.token-field=authToken");
        assertThat(renamed.outcome(HANDSHAKE.formatted(",'ext':{'authToken':'good'}")))
                .isEqualTo("ok");

        String form = "message=" + BayeuxNode.encoded(HANDSHAKE.formatted(""));
        assertThat(node.request("POST", "/faye", form, "Authorization", "Bearer good")
                        .reply())
                .containsKey("clientId");
    }

    @Test
    void oneCopyHoweverManySubscriptionsMatch() {
        RawClient client = node.faye().subscribedTo("/a/b", "/a/b", "/a/*", "/a/**", "/**");
        RawClient shallow = node.faye().subscribedTo("/a/*");

        node.publish("a/b", "child");
        node.publish("a/b/c", "grandchild");
        node.publish("a", "parent");

        assertThat(client.fetch()).containsExactly("child", "grandchild", "parent");
        assertThat(shallow.fetch()).containsExactly("child");
    }

    @Test
    void aBatchIsAnsweredAtOnceAndHearsItsOwnPublish() {
        RawClient client = node.faye();

        FakeExchange batch = node.post("[%s,%s,%s]"
                .formatted(
                        client.connect("long-polling", ""),
                        client.message("/meta/subscribe", ",'subscription':'/a'"),
                        client.message("/a", ",'data':{'n':1}")));

        assertThat(batch.messages()).map(BayeuxNode::outcomeOf).containsExactly("ok", "ok", "ok");
        assertThat(client.poll().messages().get(1)).isEqualTo(json("{'channel':'/a','data':{'n':1}}"));
    }

    @Test
    void unsubscribingEndsDeliveries() {
        RawClient client = node.faye().subscribedTo("['/a','/b','/c']");

        node.post(client.message("/meta/unsubscribe", ",'subscription':['/a','/c']"));
        List.of("a", "b", "c").forEach(topic -> node.publish(topic, topic));

        assertThat(client.fetch()).containsExactly("b");
    }

    @Test
    void anArrayThatPassesTheLimitLeavesNothingBehind() {
        BayeuxNode limited = new BayeuxNode("cryo.topics.max-subscriptions=1", OPEN);
        RawClient client = limited.faye();

        assertThat(client.subscribe("['/a','/b']")).startsWith("429:/a,/b:");
        limited.publish("a", "unheard");

        assertThat(client.fetch()).isEmpty();
    }

    @Test
    void aResentPublishIsDeliveredOnce() {
        RawClient listener = node.faye().subscribedTo("/a");
        RawClient sender = node.faye();

        assertThat(sender.publish("/a", "'id':'1','data':'first'")).isEqualTo("ok");
        assertThat(sender.publish("/a", "'id':'1','data':'first'")).isEqualTo("ok");
        sender.publish("/a", "'id':'2','data':'first'");
        sender.publish("/a", "'id':'2','data':'same id, other data'");
        listener.publish("/a", "'id':'1','data':'first'");

        assertThat(listener.fetch()).containsExactly("first", "first", "same id, other data", "first");
    }

    @Test
    void namesThatOnlyCometdAllowsAreKeptFromFaye() {
        RawClient faye = node.faye().subscribedTo("/**");
        RawClient cometd = node.cometd().subscribedTo("/**", "/stock/a.b");

        cometd.publish("/stock/a.b", "'data':'dotted'");
        List.of("chat:1", "meta/connect", "service/x").forEach(topic -> node.publish(topic, "for neither"));

        assertThat(faye.fetch()).isEmpty();
        assertThat(cometd.fetch()).containsExactly("dotted");
    }

    @Test
    void dataArrivesAsItWasSent() {
        RawClient client = node.faye().subscribedTo("/a");

        client.publish("/a", "'data':'half \\ud83d a pair'");
        client.publish("/a", "'data':[12345678901234567890.5,null,'😀']");
        node.publish("a", (Object) new byte[] {1, 2, 3});

        assertThat(client.fetch())
                .containsExactly("half \ud83d a pair", "[12345678901234567890.5,null,\"😀\"]", "AQID");
    }

    @Test
    void topicFiltersApply() {
        InboundFilter filter = (sender, topic, message) ->
                topic.equals("rude") ? Verdict.block("Be kind") : Verdict.change(Message.text("changed"));
        BayeuxNode filtered = new BayeuxNode("", OPEN, filter);
        RawClient client = filtered.faye().subscribedTo("/*");

        assertThat(client.publish("/rude", "'data':1")).isEqualTo("403:/rude:Be kind");
        client.publish("/a", "'data':1");

        assertThat(client.fetch()).containsExactly("changed");
    }

    @Test
    void eventsComeInFayesOrder() {
        RawClient client = node.faye().subscribedTo("/a", "/a");
        client.publish("/a", "'data':1");
        node.post(client.message("/meta/disconnect", ""));

        assertThat(node.host().events(Record.class).stream().skip(1).<Class<?>>map(Record::getClass))
                .containsExactly(
                        SessionOpened.class,
                        TopicSubscribed.class,
                        TopicPublished.class,
                        TopicUnsubscribed.class,
                        SessionClosed.class);
    }

    @Test
    void aConnectIsHeldForWhatItAsksUpToTheTimeout() {
        FakeExchange brief = node.post(node.faye().connect("long-polling", ",'advice':{'timeout':2000}"));
        FakeExchange greedy = node.post(node.faye().connect("long-polling", ",'advice':{'timeout':1e999}"));

        node.advance(1);
        assertThat(brief.isHeld()).isTrue();
        node.advance(43);
        assertThat(brief.reply().get("advice")).isEqualTo(RETRY);
        assertThat(greedy.isHeld()).isTrue();
        node.advance(1);
        assertThat(greedy.reply().get("advice")).isEqualTo(RETRY);
    }

    @Test
    void aSecondConnectAnswersTheFirstWithAPause() {
        RawClient client = node.faye();
        FakeExchange first = client.poll();

        assertThat(client.poll().isHeld()).isTrue();
        assertThat(first.reply().getJsonObject("advice").getInt("interval")).isEqualTo(1000);
    }

    @Test
    void aSessionExpiresTwoTimeoutsAfterItsLastConnect() {
        RawClient client = node.faye();
        client.fetch();

        node.advance(89);
        client.subscribedTo("/renews-nothing");
        node.advance(1);

        JsonObject reply = client.poll().reply();
        assertThat(reply.getString("error")).isEqualTo("401:" + client.id + ":Unknown client");
        assertThat(reply).containsEntry("advice", HANDSHAKE_AGAIN).doesNotContainKey("clientId");
        assertThat(client.publish("/a", "'data':1,'ext':{'token':'good'}")).endsWith("Unknown client");
    }

    @Test
    void disconnectAnswersTheHeldConnectThenItselfThenCloses() {
        RawClient client = node.faye();
        FakeLink socket = client.connectedSocket();

        List<JsonObject> replies = node.send(socket, client.message("/meta/disconnect", ""));

        assertThat(replies)
                .map(reply -> reply.getString("channel"))
                .containsExactly("/meta/connect", "/meta/disconnect");
        assertThat(replies).map(BayeuxNode::outcomeOf).containsOnly("ok");
        assertThat(replies.get(0).get("advice")).isEqualTo(STOP);
        assertThat(socket.closed().code()).isEqualTo(1000);
        assertThat(node.sessions()).isEmpty();
    }

    @Test
    void aClientThatTheApplicationClosesGetsItsLastMessagesAndIsToldNotToReconnect() {
        RawClient client = node.faye().subscribedTo("/a");
        node.publish("a", "last words");

        node.sessions().get(0).close();

        assertThat(client.poll().deliveries()).containsExactly("last words");
        assertThat(client.poll().reply().get("advice")).isEqualTo(STOP);
    }

    @Test
    void drainingAndAnExpiredTokenSendClientsToANewHandshake() {
        IdentityValidator brief = (token, request) ->
                Optional.of(Identity.named(token).withExpiry(ManualTime.START.plusSeconds(token.length())));
        BayeuxNode expiring = new BayeuxNode("", brief);
        FakeExchange expired = expiring.faye().poll();
        FakeExchange drained = node.faye().poll();

        expiring.advance(4);
        node.testNode().node().drain(Duration.ZERO);
        node.run();

        assertThat(expired.reply().get("advice")).isEqualTo(HANDSHAKE_AGAIN);
        assertThat(drained.reply().get("advice")).isEqualTo(HANDSHAKE_AGAIN);
    }
}
