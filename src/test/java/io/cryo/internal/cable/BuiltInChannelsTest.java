package io.cryo.internal.cable;

import static io.cryo.internal.cable.FakeCableClient.value;
import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.cable.Cable;
import io.cryo.internal.json.Json;
import io.cryo.support.CapturedLog;
import io.cryo.support.TestNode;
import io.cryo.topic.Access;
import io.cryo.topic.Message;
import io.cryo.topic.TopicAction;
import io.cryo.topic.TopicPolicy;
import io.cryo.topic.Topics;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Tests the built-in channels, which need no class in the application. */
class BuiltInChannelsTest {
    private static final String PUBLIC = "{'channel':'$pubsub','stream_name':'news'}";
    private static final String JOIN = "'presence':{'id':'chosen','info':{'n':1}}";

    private TestNode node;

    private void start(String settings, Object... components) {
        node = new TestNode("cryo.cable.enabled=true " + settings, components);
    }

    private String signed(String channel, String key) {
        return "{'channel':'%s','%s':'%s'}"
                .formatted(channel, key, node.node().service(Cable.class).signStreamName("news"));
    }

    private List<String> answerTo(String identifier) {
        return FakeCableClient.connect(node).subscribe(identifier).summaries();
    }

    @Test
    void subscribersWithDifferentIdentifiersShareEachBodyAndGetABurstInOneWrite() {
        start("cryo.cable.public-streams=true");
        FakeCableClient first = FakeCableClient.connect(node).subscribed(PUBLIC);
        FakeCableClient second = FakeCableClient.connect(node).subscribed(PUBLIC.replace("}", ",'tab':2}"));
        int writesBefore = first.link().writes();

        List.of("a", "b", "c").forEach(node.node().service(Topics.class).get("news")::publish);
        node.time().run();

        assertThat(first.link().writes()).isEqualTo(writesBefore + 1);
        assertThat(first.link().take())
                .hasSize(3)
                .zipSatisfy(
                        second.link().take(),
                        (one, other) -> assertThat(one.body()).isSameAs(other.body()));
    }

    @Test
    void nothingIsOpenByDefault() {
        start("");

        assertThat(answerTo(PUBLIC)).containsExactly("reject_subscription");
        assertThat(answerTo("{'channel':'$pubsub','signed_stream_name':'Im5ld3Mi--00'}"))
                .containsExactly("reject_subscription");
    }

    @Test
    void theLogSaysWhyASubscriptionWasRejectedWithoutItsSignature() {
        start("cryo.secret=s");
        try (CapturedLog log = new CapturedLog()) {
            answerTo(PUBLIC);
            answerTo("{'channel':'$pubsub','signed_stream_name':'Im5ld3Mi--00'}");

            assertThat(log.text())
                    .contains("to $pubsub news): cryo.cable.public-streams is off", "cryo.cable.streams-secret")
                    .doesNotContain("Im5ld3Mi");
        }
    }

    @Test
    void aSignedNameOpensItsStreamOnEachBuiltInChannel() {
        start("cryo.secret=s");
        FakeCableClient client = FakeCableClient.connect(node)
                .subscribed(signed("$pubsub", "signed_stream_name"))
                .subscribed(signed("Turbo::StreamsChannel", "signed_stream_name"))
                .subscribed(signed("CableReady::Stream", "identifier"));

        node.node().service(Topics.class).get("news").publish(new byte[] {1, 2, 3});

        assertThat(client.summaries()).containsExactly("AQID", "AQID", "AQID");
    }

    @Test
    void aForgedSignatureDecidesEvenBesideAPublicName() {
        start("cryo.secret=s cryo.cable.public-streams=true");

        assertThat(answerTo("{'channel':'$pubsub','stream_name':'news','signed_stream_name':'Im5ld3Mi--00'}"))
                .containsExactly("reject_subscription");
    }

    @Test
    void publicStreamsObeyThePoliciesIfThereAreAny() {
        TopicPolicy readOnly =
                (identity, topic, action) -> Access.grantIf(topic.equals("news") && action == TopicAction.SUBSCRIBE);
        start("cryo.cable.public-streams=true", readOnly);
        FakeCableClient listener = FakeCableClient.connect(node).subscribed(PUBLIC);

        FakeCableClient.connect(node)
                .subscribed(PUBLIC)
                .send("whisper", PUBLIC, "'data':'psst'")
                .send("join", PUBLIC, JOIN)
                .perform(PUBLIC, "{'action':'$publish','data':'hello'}");

        assertThat(listener.summaries()).isEmpty();
        assertThat(node.meters().value("cryo.cable.ignored")).isEqualTo(3);
        assertThat(answerTo("{'channel':'$pubsub','stream_name':'payroll'}")).containsExactly("reject_subscription");
    }

    @Test
    void theDemoLetsAnAnonymousClientPublish() {
        node = new TestNode("cryo.demo=true");
        FakeCableClient client = new FakeCableClient(node, "").subscribed(PUBLIC);

        assertThat(client.perform(PUBLIC, "{'action':'$publish','data':{'a':1}}")
                        .summaries())
                .containsExactly("{'a':1}");
    }

    @Test
    void turboNeverGetsWhispersOrPresence() {
        start("cryo.secret=s cryo.cable.signed-whispers=true");
        String stream = signed("$pubsub", "signed_stream_name");
        FakeCableClient turbo =
                FakeCableClient.connect(node).subscribed(signed("Turbo::StreamsChannel", "signed_stream_name"));
        FakeCableClient listener = FakeCableClient.connect(node).subscribed(stream);

        FakeCableClient.connect(node)
                .subscribed(stream)
                .send("whisper", stream, "'data':'<b>'")
                .send("join", stream, JOIN);

        assertThat(listener.summaries()).containsExactly("<b>", "{'type':'join','id':'chosen','info':{'n':1}}");
        assertThat(turbo.summaries()).isEmpty();
    }

    @Test
    void signedStreamsDoNotWhisperByDefault() {
        start("cryo.secret=s");
        String stream = signed("$pubsub", "signed_stream_name");
        FakeCableClient listener = FakeCableClient.connect(node).subscribed(stream);

        FakeCableClient.connect(node).subscribed(stream).send("whisper", stream, "'data':'psst'");

        assertThat(listener.summaries()).isEmpty();
    }

    @Test
    void aClientJoinsListsAndLeavesUnderOneId() {
        start("cryo.cable.public-streams=true");
        FakeCableClient client = FakeCableClient.connect(node)
                .send("subscribe", PUBLIC, JOIN)
                .send("join", PUBLIC, "'presence':{'id':'another'}")
                .send("presence", PUBLIC, "")
                .send("presence", PUBLIC, "'data':{'return_records':false}")
                .send("leave", PUBLIC, "")
                .send("presence", PUBLIC, "");

        assertThat(client.summaries())
                .containsExactly(
                        "confirm_subscription",
                        "{'type':'join','id':'chosen','info':{'n':1}}",
                        "{'type':'info','total':1,'records':[{'id':'chosen','info':{'n':1}}]}",
                        "{'type':'info','total':1}",
                        "{'type':'leave','id':'chosen'}",
                        "{'type':'info','total':0}");
    }

    @Test
    void aRefusedJoinHoldsNothingAndLeavesAnotherSubscriptionsPresence() {
        start("cryo.cable.public-streams=true");
        FakeCableClient client =
                FakeCableClient.connect(node).subscribed(PUBLIC).subscribed(" " + PUBLIC);

        client.send("join", PUBLIC, "'presence':{'id':'large','info':'" + "x".repeat(10_000) + "'}")
                .send("join", PUBLIC, JOIN)
                .send("join", " " + PUBLIC, "'presence':{'id':'another'}")
                .send("unsubscribe", " " + PUBLIC, "");

        assertThat(client.summaries()).containsOnly("{'type':'join','id':'chosen','info':{'n':1}}");
        assertThat(node.meters().value("cryo.cable.ignored")).isEqualTo(2);
    }

    @Test
    void aMemberStaysWhileAnotherOfItsSubscriptionsHasJoined() {
        start("cryo.cable.public-streams=true");
        FakeCableClient client =
                FakeCableClient.connect(node).send("subscribe", PUBLIC, JOIN).send("subscribe", " " + PUBLIC, JOIN);
        client.summaries();

        assertThat(client.send("unsubscribe", PUBLIC, "").summaries()).isEmpty();
        assertThat(client.send("leave", " " + PUBLIC, "").summaries())
                .containsExactly("{'type':'leave','id':'chosen'}");
    }

    @Test
    void unsubscribingLeavesEvenIfAnotherSubscriptionFollowsTheStream() {
        start("cryo.cable.public-streams=true");
        FakeCableClient client =
                FakeCableClient.connect(node).subscribed(" " + PUBLIC).subscribed(PUBLIC);
        client.send("join", PUBLIC, JOIN).summaries();

        assertThat(client.send("unsubscribe", PUBLIC, "").summaries())
                .containsExactly("{'type':'leave','id':'chosen'}");
    }

    @Test
    void theServerCanDecideTheMemberIdOrTurnPresenceOff() {
        start("cryo.cable.public-streams=true cryo.cable.stream-presence=user-name", new UserTokenValidator());
        assertThat(new FakeCableClient(node, "jid=user-1")
                        .subscribed(PUBLIC)
                        .send("join", PUBLIC, JOIN)
                        .summaries())
                .containsExactly("{'type':'join','id':'user-1','info':{'n':1}}");

        start("cryo.cable.public-streams=true cryo.cable.stream-presence=off");
        assertThat(FakeCableClient.connect(node)
                        .subscribed(PUBLIC)
                        .send("join", PUBLIC, JOIN)
                        .send("presence", PUBLIC, "")
                        .summaries())
                .containsExactly("{'type':'error'}");
    }

    @Test
    void aStoredBroadcastCarriesItsPosition() {
        start("cryo.cable.public-streams=true");
        FakeCableClient client = FakeCableClient.connect(node).subscribed(PUBLIC);

        var published = node.node().service(Topics.class).get("news").publish(Message.json("{\"a\":[1]}"));

        assertThat(client.frames())
                .singleElement()
                .isEqualTo(Json.provider()
                        .createObjectBuilder()
                        .add("identifier", FakeCableClient.json(PUBLIC))
                        .add("message", value("{'a':[1]}"))
                        .add("stream_id", "news")
                        .add("epoch", published.toCompletableFuture().join().epoch())
                        .add("offset", 1)
                        .build());
    }
}
