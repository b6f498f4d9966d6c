package io.cryo.internal.cable;

import static io.cryo.internal.cable.FakeCableClient.json;
import static io.cryo.internal.cable.FakeCableClient.value;
import static io.cryo.internal.cable.ScriptedBackEnd.USER;
import static io.cryo.internal.cable.ScriptedBackEnd.transmissions;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.CryoSession;
import io.cryo.Identity;
import io.cryo.cable.Cable;
import io.cryo.internal.cable.ScriptedBackEnd.Call;
import io.cryo.internal.json.Json;
import io.cryo.support.CapturedLog;
import io.cryo.support.FakeLink;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Tests the calls to an AnyCable back end that works, and the effects of its replies. */
class BackEndTest {
    private static final String SECRET = "a-test-secret-of-32-characters-!";
    private static final String BOARD = "{'channel':'Board'}";

    private final CapturedLog log = new CapturedLog();
    private ScriptedBackEnd backEnd;

    @AfterEach
    void stop() {
        backEnd.close();
        log.close();
    }

    private Cable cable() {
        return backEnd.node.node().service(Cable.class);
    }

    @Test
    void aConnectCarriesTheKeyTheUrlAndOnlyTheListedHeaders() {
        backEnd = new ScriptedBackEnd(
                "cryo.secret=" + SECRET + " cryo.cable.rpc-headers=Cookie,Authorization cryo.cable.rpc-cookies=s");
        FakeLink link = backEnd.dial(
                "lang=d%C3%A9",
                "Cookie", "ads=1; s=a%3D", "Authorization", "Bearer own", "X-Other", "no", "REMOTE_ADDR", "forged");

        Call connect = backEnd.next("connect");
        connect.reply("'status':1,'identifiers':" + Json.quote(USER) + ","
                + transmissions("", "{'type':'welcome','sid':'theirs','plan':'gold'}"));

        String sid = connect.header("x-anycable-meta-sid");
        assertThat(connect.header("Authorization"))
                .isEqualTo("Bearer " + new StreamSigner(SECRET.getBytes(UTF_8)).digest("rpc-cable"));
        assertThat(connect.header("x-anycable-meta-protov")).isEqualTo("v1");
        assertThat(connect.env("url")).isEqualTo(value("'http://localhost:8080/cable?lang=d%C3%A9'"));
        assertThat(connect.env("headers"))
                .isEqualTo(value("{'cookie':'s=a%3D','authorization':'Bearer own','REMOTE_ADDR':'127.0.0.1'}"));
        assertThat(new FakeCableClient(backEnd.node, link).greeting())
                .isEqualTo(value("{'type':'welcome','sid':'" + sid + "','plan':'gold'}"));
        assertThat(backEnd.node.node().sessionsOf(USER)).map(CryoSession::id).containsExactly(sid);
    }

    @Test
    void aForeignPagesCookiesAreWithheldAndTheRefusalIsPassedOn() {
        backEnd = new ScriptedBackEnd("cryo.auth.tokens=");
        String reason = "é\n".repeat(100);
        FakeLink link = backEnd.dial("jid=demo", "Cookie", "s=1", "Origin", "https://elsewhere.test");

        Call connect = backEnd.next("connect");
        connect.reply("'status':2," + transmissions("", "{'type':'disconnect','reason':" + Json.quote(reason) + "}"));

        assertThat(connect.env("headers").asJsonObject()).containsOnlyKeys("REMOTE_ADDR");
        assertThat(FakeCableClient.summaryOf(new FakeCableClient(backEnd.node, link).greeting()))
                .isEqualTo(reason + ", stay away");
        assertThat(link.closed().code()).isEqualTo(1000);
        assertThat(link.closed().reason().getBytes(UTF_8)).hasSizeLessThan(124);
        assertThat(log.text()).contains("cryo.auth.allowed-origins: https://elsewhere.test");
        backEnd.assertNoCall();
    }

    @Test
    void guestsAreNotOneUser() {
        backEnd = new ScriptedBackEnd("");
        for (String identifiers : List.of("", "{}", "{\"user\":null}")) {
            backEnd.dial("");
            backEnd.next("connect").accept(identifiers);
        }

        assertThat(backEnd.node.node().sessions())
                .hasSize(3)
                .allMatch(session -> session.identity().isAnonymous());
    }

    @Test
    void stateTravelsWithEachCallAndEndsInTheDisconnect() {
        backEnd = new ScriptedBackEnd("");
        FakeCableClient client =
                backEnd.subscribed(backEnd.connect(""), BOARD, "'env':{'cstate':{'c':'1'},'istate':{'a':'1','b':'2'}}");

        client.perform(BOARD, "{ 'action':'first' }")
                .perform(BOARD, "{'action':'last'}")
                .drop();
        Call first = backEnd.next("message");
        first.reply("'status':1,'env':{'cstate':{'d':'2'},'istate':{'a':'','b':'3'}}");
        Call last = backEnd.next("message");
        last.reply("'status':1,'env':null,'streams':null");
        Call disconnect = backEnd.next("disconnect");
        disconnect.reply("'status':1");

        assertThat(first.body.getString("data")).isEqualTo(json("{ 'action':'first' }"));
        assertThat(first.body.getString("connection_identifiers")).isEqualTo(USER);
        assertThat(first.env("istate")).isEqualTo(value("{'a':'1','b':'2'}"));
        assertThat(last.env("cstate")).isEqualTo(value("{'c':'1','d':'2'}"));
        assertThat(disconnect.body.getString("identifiers")).isEqualTo(USER);
        assertThat(disconnect.body.getJsonArray("subscriptions").getString(0)).isEqualTo(json(BOARD));
        assertThat(disconnect.env("istate").asJsonObject().getString(json(BOARD)))
                .isEqualTo(json("{'b':'3'}"));
    }

    @Test
    void streamsAndTransmissionsFollowTheReplies() {
        backEnd = new ScriptedBackEnd("");
        FakeCableClient client = backEnd.connect("").subscribe(BOARD);
        backEnd.next("subscribe")
                .reply("'status':1,'streams':['a','b'],"
                        + transmissions(
                                BOARD,
                                "{'identifier':ID,'message':'hi'}",
                                "{'identifier':ID,'type':'confirm_subscription'}",
                                "no JSON"));
        backEnd.publish("a", "a1");
        assertThat(client.summaries()).containsExactly("hi", "confirm_subscription", "a1");

        client.subscribe(BOARD).perform(BOARD, "{'action':'move'}");
        backEnd.next("message")
                .reply("'status':2,'stop_streams':true,'streams':['b','c'],"
                        + transmissions(BOARD, "{'identifier':ID,'type':'own'}"));
        List.of("a", "b", "c").forEach(stream -> backEnd.publish(stream, stream + 2));
        assertThat(client.summaries()).containsExactly("own", "b2", "c2");

        client.send("unsubscribe", BOARD, "");
        backEnd.next("unsubscribe").respond(500, "");
        backEnd.publish("b", "b3");
        client.subscribe(BOARD);
        backEnd.next("subscribe").reply("'status':2,'streams':['b']");
        backEnd.publish("b", "b4");
        assertThat(client.summaries()).containsExactly("reject_subscription");
        assertThat(log.text()).contains("not a JSON object");
    }

    @Test
    void aReplyMayCloseTheConnectionWithItsOwnReason() {
        backEnd = new ScriptedBackEnd("");
        FakeCableClient client =
                backEnd.subscribed(backEnd.connect(""), BOARD, "'streams':[]").perform(BOARD, "{}");

        backEnd.next("message")
                .reply("'status':1,'disconnect':true,"
                        + transmissions(
                                BOARD,
                                "{'identifier':ID,'message':'bye'}",
                                "{'type':'disconnect','reason':'banned','reconnect':false}"));

        assertThat(client.summaries()).containsExactly("bye", "banned, stay away");
        backEnd.next("disconnect");
    }

    @Test
    void whispersAndPresenceNeedTheirStateKeysAndNoCall() {
        backEnd = new ScriptedBackEnd("");
        FakeCableClient listener = backEnd.subscribed(backEnd.connect(""), BOARD, "'streams':['a']");
        FakeCableClient talker = backEnd.subscribed(
                backEnd.connect(""),
                BOARD,
                "'streams':['a'],'env':{'istate':{'$w':'a','$p':'a'}},'presence':{'type':'join','id':'7','info':'plain'}");

        listener.send("whisper", BOARD, "'data':'not allowed'");
        talker.send("whisper", BOARD, "'data':'psst'");
        backEnd.assertNoCall();
        talker.perform(BOARD, "{}");
        backEnd.next("message").reply("'status':1,'env':{'istate':{'$w':''}},'presence':{'type':'leave','id':'7'}");
        talker.send("whisper", BOARD, "'data':'no longer'");

        assertThat(listener.summaries())
                .containsExactly("{'type':'join','id':'7','info':'plain'}", "psst", "{'type':'leave','id':'7'}");
        assertThat(talker.summaries()).doesNotContain("not allowed");
    }

    @Test
    void aRestoreBringsBackStreamsStateAndHistoryWithoutASubscribeCall() {
        backEnd = new ScriptedBackEnd("");
        String[] extended = {"Sec-WebSocket-Protocol", FakeCableClient.EXTENDED};
        FakeCableClient first = backEnd.subscribed(
                backEnd.connect("", extended), BOARD, "'streams':['a'],'env':{'cstate':{'c':'1'},'istate':{'i':'2'}}");
        backEnd.publish("a", "seen");
        String epoch = first.frames().get(0).getString("epoch");
        first.drop();
        backEnd.next("disconnect").reply("'status':1");
        backEnd.publish("a", "missed");

        FakeCableClient second = backEnd.connect("sid=" + first.sid(), extended);
        second.send("history", BOARD, "'history':{'streams':{'a':{'epoch':'" + epoch + "','offset':1}}}")
                .perform(BOARD, "{}");

        assertThat(second.greeting().getJsonArray("restored_ids").getString(0)).isEqualTo(json(BOARD));
        assertThat(second.summaries()).containsExactly("missed", "confirm_history");
        Call action = backEnd.next("message");
        assertThat(List.of(action.env("cstate"), action.env("istate")))
                .containsExactly(value("{'c':'1'}"), value("{'i':'2'}"));
    }

    @Test
    void aSubscriptionWhoseActionIsUnderWayIsNotRestoredWithOutdatedState() {
        backEnd = new ScriptedBackEnd("");
        String[] extended = {"Sec-WebSocket-Protocol", FakeCableClient.EXTENDED};
        FakeCableClient first = backEnd.subscribed(backEnd.connect("", extended), BOARD, "'streams':['a']");
        first.perform(BOARD, "{}").drop();
        backEnd.next("message");

        assertThat(backEnd.connect("sid=" + first.sid(), extended).greeting().getJsonArray("restored_ids"))
                .isEmpty();
    }

    @Test
    void tokensSignedStreamsAndJavaChannelsNeedNoCall() {
        backEnd = new ScriptedBackEnd("cryo.secret=" + SECRET, new HttpTest.Pair());
        String jid = "jid=" + cable().issueToken(Identity.named("7").withAttribute("ext", USER), Duration.ofHours(1));
        String turbo = "{'channel':'Turbo::StreamsChannel','signed_stream_name':'%s'}";

        new FakeCableClient(backEnd.node, jid)
                .subscribed("{'channel':'Pair'}")
                .subscribed(turbo.formatted(cable().signTurboStreamName("a")))
                .drop();
        assertThat(new FakeCableClient(backEnd.node, "jid=forged").greeting().getString("reason"))
                .isEqualTo("unauthorized");
        backEnd.assertNoCall();

        // A name that Rails signed with its own key is for Rails to verify.
        new FakeCableClient(backEnd.node, jid).subscribe(turbo.formatted("ImEi--00"));
        assertThat(backEnd.next("subscribe").body.getString("connection_identifiers"))
                .isEqualTo(USER);
    }

    @Test
    void aRemoteDisconnectFindsTheBackEndsUser() {
        backEnd = new ScriptedBackEnd("");
        FakeCableClient client = backEnd.connect("");

        cable().disconnect(USER, false);

        assertThat(client.summaries()).containsExactly("remote, stay away");
    }

    @Test
    void whatArrivesBeforeTheBackEndHasAnsweredIsKept() {
        backEnd = new ScriptedBackEnd("");
        backEnd.dial("").listener().onText(FakeCableClient.command("subscribe", BOARD, ""));
        backEnd.next("connect").accept(USER);
        backEnd.next("subscribe");

        backEnd.dial("").abort();
        backEnd.next("connect").accept(USER);
        backEnd.next("disconnect");
    }
}
