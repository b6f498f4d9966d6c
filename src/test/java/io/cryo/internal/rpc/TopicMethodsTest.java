package io.cryo.internal.rpc;

import static io.cryo.internal.rpc.RpcClient.json;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.Identity;
import io.cryo.IdentityValidator;
import io.cryo.Protocol;
import io.cryo.internal.cryo.frame.Frame;
import io.cryo.rpc.RpcException;
import io.cryo.support.CryoWire.Sid;
import io.cryo.support.FakeCryoClient;
import io.cryo.support.ManualTime;
import io.cryo.support.TestNode;
import io.cryo.topic.Access;
import io.cryo.topic.Message;
import io.cryo.topic.TopicPolicy;
import io.cryo.topic.Topics;
import jakarta.json.JsonObject;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Tests the server's own {@code cryo.*} methods. */
class TopicMethodsTest {
    /** A token is a name and a lifetime in seconds. */
    private static final IdentityValidator TOKENS = (token, request) -> Optional.of(token.split(":"))
            .filter(parts -> parts.length == 2)
            .map(parts -> Identity.named(parts[0]).withExpiry(ManualTime.START.plusSeconds(Long.parseLong(parts[1]))));

    private static final TopicPolicy ROOMS =
            (identity, topic, action) -> topic.startsWith("room/") ? Access.grant() : Access.abstain();

    private final TestNode node = new TestNode(
            "cryo.rpc.enabled=true cryo.backpressure.high-water-mark=20KiB cryo.backpressure.max-queue-count=1",
            TOKENS,
            ROOMS);
    private final RpcClient first = new RpcClient(node, "a:5");
    private final RpcClient second = new RpcClient(node, "b:99");

    private JsonObject subscribe(RpcClient client, String more) {
        return client.call("cryo.subscribe", "{'topic':'room/1'" + more + "}").asJsonObject();
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '`',
            value = {"'data':'text'", "'data':{'a':[1,null]}", "'data':null", "'data':'AP8=','encoding':'base64'"})
    void aMessageKeepsItsKindAndGetsItsPosition(String data) {
        String epoch = subscribe(first, "").getString("epoch");
        String position = "'epoch':'" + epoch + "','offset':1";

        assertThat(second.call("cryo.publish", "{'topic':'room/1','key':'k'," + data + "}"))
                .isEqualTo(json("{" + position + "}"));
        assertThat(second.call("cryo.publish", "{'topic':'room/1','key':'k'," + data + "}"))
                .isEqualTo(json("{" + position + "}"));
        assertThat(first.notified("cryo.message")).isEqualTo(json("{'topic':'room/1'," + data + "," + position + "}"));
        assertThat(first.cryo().texts()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"'\\ud83d'", "{'\\ude00':['a\\ud83d']}"})
    void aLoneSurrogateSurvivesInAMessageAWhisperAndAMembersInfo(String data) {
        List.of(first, second).forEach(client -> subscribe(client, ""));

        second.request("cryo.publish", "{'topic':'room/1','data':" + data + "}");
        assertThat(first.notified("cryo.message").get("data")).isEqualTo(json(data));
        second.request("cryo.whisper", "{'topic':'room/1','data':" + data + "}");
        assertThat(first.notified("cryo.whisper").get("data")).isEqualTo(json(data));
        second.request("cryo.presence.join", "{'topic':'room/1','info':" + data + "}");
        assertThat(first.notified("cryo.presence").get("info")).isEqualTo(json(data));
        node.node()
                .service(Topics.class)
                .get("room/1")
                .publish(Message.json(json(data).toString()));
        assertThat(first.notified("cryo.message").get("data")).isEqualTo(json(data));
    }

    @Test
    void aSubscriptionCanBeReplacedAtTheLimit() {
        TestNode small = new TestNode("cryo.rpc.enabled=true cryo.topics.max-subscriptions=1", TOKENS, ROOMS);
        RpcClient client = new RpcClient(small, "a:5");
        JsonObject subscribed = subscribe(client, "");

        assertThat(subscribe(client, "")).containsKey("epoch").isEqualTo(subscribed);
        assertThat(client.errorOf("cryo.subscribe", "{'topic':'room/2'}")).isEqualTo(RpcException.LIMIT);
    }

    @Test
    void theReplayFollowsTheResultOrTheClientIsToldThatThereIsNone() {
        String epoch = subscribe(first, "").getString("epoch");
        IntStream.range(0, 3)
                .forEach(i -> node.node().service(Topics.class).get("room/1").publish("m" + i));

        assertThat(subscribe(second, ",'since':{'epoch':'" + epoch + "','offset':1}"))
                .isEqualTo(json("{'epoch':'" + epoch + "','offset':3,'recovered':true}"));
        assertThat(List.of(
                        second.notified("cryo.message").getString("data"),
                        second.notified("cryo.message").getString("data")))
                .containsExactly("m1", "m2");
        assertThat(subscribe(second, ",'since':{'epoch':'gone','offset':1}").getBoolean("recovered"))
                .isFalse();
        assertThat(second.cryo().texts()).isEmpty();
    }

    @Test
    void aPatternIsNamedInItsNotificationsUntilUnsubscribed() {
        first.call("cryo.subscribe", "{'topic':'room/*'}");
        assertThat(first.call("cryo.subscribe", "{'topic':'room/*'}")).isEqualTo(json("{}"));
        second.call("cryo.publish", "{'topic':'room/2','data':1}");
        assertThat(first.notified("cryo.message"))
                .containsEntry("topic", json("'room/2'"))
                .containsEntry("subscription", json("'room/*'"));

        assertThat(first.call("cryo.unsubscribe", "{'topic':'room/*'}")).isEqualTo(json("{}"));
        second.call("cryo.publish", "{'topic':'room/2','data':2}");

        assertThat(first.cryo().texts()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"{\"jsonrpc\":\"2.0\",\"method\":\"cryo.gap\"}", "[{\"jsonrpc\":\"2.0\"}]", "cryo.text:x"})
    void aRelayedTextCannotPassForANotificationWithOurClients(String forged) {
        RpcClient ours = new RpcClient(
                new FakeCryoClient(node, Sid.fresh(Protocol.CRYO_2), "c:99", "&x-cryo-client=c").listening());
        ours.cryo().next(Frame.ErrorText.class);
        assertThat(subscribe(ours, "")).containsKey("epoch");

        node.node().broadcastText(forged);

        assertThat(ours.cryo().nextText()).isEqualTo("cryo.text:" + forged);
        assertThat(first.cryo().nextText()).isEqualTo(forged);
    }

    @Test
    void anUnnamedClientsRetryOnANewSessionPublishesOnce() {
        Stream<Integer> offsets = Stream.of("one", "one", "another").map(clientId -> {
            FakeCryoClient unnamed = new FakeCryoClient(
                            node, Sid.fresh(Protocol.CRYO_2), "good", "&x-cryo-client=" + clientId)
                    .listening();
            unnamed.next(Frame.ErrorText.class);
            return new RpcClient(unnamed)
                    .call("cryo.publish", "{'topic':'room/1','key':'k','data':1}")
                    .asJsonObject()
                    .getInt("offset");
        });

        assertThat(offsets).containsExactly(1, 1, 2);
    }

    @Test
    void aDropIsFollowedByAGapNotice() {
        subscribe(first, "");
        first.cryo().link().stall();
        IntStream.range(0, 10)
                .forEach(i -> node.node().service(Topics.class).get("room/1").publish("x".repeat(10_000)));
        node.time().run();
        first.cryo().link().unstall();

        assertThat(first.cryo().texts())
                .hasSizeLessThan(10)
                .contains("{\"jsonrpc\":\"2.0\",\"method\":\"cryo.gap\",\"params\":{\"topic\":\"room/1\"}}");
    }

    @Test
    void presenceAndWhispersReachTheOtherSubscribers() {
        subscribe(first, "");
        subscribe(second, "");
        second.request("cryo.presence.join", "{'topic':'room/1','info':{'mood':'ok'}}");
        assertThat(first.notified("cryo.presence"))
                .isEqualTo(json("{'topic':'room/1','event':'join','id':'b','info':{'mood':'ok'}}"));
        assertThat(first.call("cryo.presence.list", "{'topic':'room/1'}"))
                .isEqualTo(json("{'members':[{'id':'b','info':{'mood':'ok'}}]}"));

        second.request("cryo.whisper", "{'topic':'room/1','data':'typing'}");
        second.request("cryo.presence.leave", "{'topic':'room/1'}");

        assertThat(first.notified("cryo.whisper")).isEqualTo(json("{'topic':'room/1','data':'typing'}"));
        assertThat(first.notified("cryo.presence")).isEqualTo(json("{'topic':'room/1','event':'leave','id':'b'}"));
        assertThat(second.cryo().texts()).noneMatch(text -> text.contains("typing"));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '`',
            value = {
                "cryo.subscribe | {'topic':'secret'} | -32001",
                "cryo.publish | {'topic':'secret','data':1} | -32001",
                "cryo.presence.list | {'topic':'secret'} | -32001",
                "cryo.presence.join | {'topic':'room/1'} | -32001",
                "cryo.whisper | {'topic':'room/1','data':1} | -32001",
                "cryo.subscribe | ['room/1'] | -32602",
                "cryo.subscribe | {'topic':''} | -32602",
                "cryo.subscribe | {'topic':'room/1','since':{'epoch':'e','offset':-1}} | -32602",
                "cryo.subscribe | {'topic':'room/*','since':{'epoch':'e','offset':1}} | -32602",
                "cryo.publish | {'topic':'room/*','data':1} | -32602",
                "cryo.publish | {'topic':'room/1'} | -32602",
                "cryo.publish | {'topic':'room/1','data':'!','encoding':'base64'} | -32602",
                "cryo.refresh | {'token':'b:99'} | -32001",
                "cryo.refresh | {'token':'nonsense'} | -32001",
                "cryo.refresh | {'token':'a:0'} | -32001"
            })
    void refusesWithTheRightError(String method, String params, int code) {
        assertThat(first.errorOf(method, params)).isEqualTo(code);
    }

    @Test
    void aSessionRefreshesOneTokenAtATime() {
        String refresh = "{'jsonrpc':'2.0','id':1,'method':'cryo.refresh','params':{'token':'a:10'}}";
        first.send("[" + refresh + "," + refresh + "]");

        assertThat(first.next().toString()).containsSubsequence("expiresAt", "-32003");
    }

    @Test
    void aRefreshKeepsTheSessionAndItsSubscriptionsPastTheOldExpiry() {
        subscribe(first, "");
        assertThat(first.call("cryo.refresh", "{'token':'a:10'}"))
                .isEqualTo(json("{'expiresAt':" + (ManualTime.START.getEpochSecond() + 10) + "}"));
        node.time().advance(ofSeconds(9));
        second.call("cryo.publish", "{'topic':'room/1','data':'still here'}");

        assertThat(first.notified("cryo.message").getString("data")).isEqualTo("still here");
        node.time().advance(ofSeconds(1));
        assertThat(first.cryo().closed().reason()).isEqualTo("token_expired");
    }
}
