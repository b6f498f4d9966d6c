package io.cryo.internal.cable;

import static io.cryo.internal.cable.FakeCableClient.RAILS;
import static io.cryo.internal.cable.FakeCableClient.command;
import static io.cryo.internal.cable.FakeCableClient.speaking;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cryo.Delivery;
import io.cryo.Identity;
import io.cryo.cable.Action;
import io.cryo.cable.CableChannel;
import io.cryo.cable.CableSubscription;
import io.cryo.cable.OnSubscribe;
import io.cryo.cable.OnUnsubscribe;
import io.cryo.internal.json.Json;
import io.cryo.internal.transport.WireMessage;
import io.cryo.support.CapturedLog;
import io.cryo.support.TestNode;
import io.cryo.topic.Topics;
import jakarta.annotation.security.RolesAllowed;
import jakarta.validation.Valid;
import jakarta.validation.constraints.Min;
import jakarta.validation.constraints.NotBlank;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Tests the application's channel beans: subscribing, actions and their arguments. */
class ChannelTest {
    private static final String LOBBY = "{'channel':'Room','room':'lobby'}";

    public record Order(@NotBlank String item, int amount) {}

    @CableChannel
    static class Room {
        final List<String> calls = new ArrayList<>();
        CableSubscription latest;
        Topics topics;

        @OnSubscribe
        void enter(CableSubscription subscription, String room) {
            latest = subscription;
            subscription.streamFrom(room);
            switch (room) {
                case "locked" -> subscription.reject();
                case "broken" -> throw new IllegalStateException("out of order");
                case "loud" -> topics.get(room).publish("somebody came");
                default -> calls.add("enter " + room);
            }
        }

        @OnUnsubscribe
        void exit(String room) {
            calls.add("exit " + room);
        }

        @Action
        void add(CableSubscription subscription, @Min(1) int a, Optional<Integer> b) {
            subscription.transmit(a + b.orElse(0));
        }

        @Action("place_order")
        void order(@Valid Order order, Identity identity) {
            calls.add(identity + " " + order);
        }

        @Action
        void receive(String note) {
            calls.add(note);
        }

        @Action
        @RolesAllowed("admin")
        void purge() {
            calls.add("purge");
        }

        @Action
        void fail() {
            throw new IllegalStateException("no luck");
        }

        public void unmarked() {
            calls.add("unmarked");
        }
    }

    @CableChannel("Admin::Channel")
    @RolesAllowed("admin")
    static class Admin {}

    private final Room room = new Room();
    private final TestNode node = new TestNode(
            "cryo.cable.enabled=true cryo.cable.max-subscriptions=3", room, new Admin(), new UserTokenValidator());
    private final Topics topics = node.node().service(Topics.class);
    private final FakeCableClient client = new FakeCableClient(node, "jid=user-1");

    private long streams() {
        node.time().run();
        return node.meters().value("cryo.topics.subscriptions");
    }

    @Test
    void bindsArgumentsByNameOrAsAWhole() {
        client.subscribed(LOBBY)
                .perform(LOBBY, "{'action':'add','a':1,'b':2}")
                .perform(LOBBY, "{'action':'add','a':5}")
                .perform(LOBBY, "{'action':'place_order','item':'tea','amount':2}")
                .perform(LOBBY, "{'note':'no action'}");

        assertThat(client.summaries()).containsExactly("3", "5");
        assertThat(room.calls).containsExactly("enter lobby", "user-1 Order[item=tea, amount=2]", "no action");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "{'action':'unmarked'}",
                "{'action':'exit','room':'x'}",
                "{'action':'order','item':'tea','amount':2}",
                "{'action':'purge'}",
                "{'action':'add'}",
                "{'action':'add','a':0}",
                "{'action':'place_order','item':' ','amount':2}",
                "{'action':'add','a':'one'}",
                "[]",
                "{"
            })
    void callsNothingButAPermittedActionWithValidData(String data) {
        client.subscribed(LOBBY).perform(LOBBY, data).perform(LOBBY, "{'action':'add','a':1}");

        assertThat(client.summaries()).containsExactly("1");
        assertThat(room.calls).containsExactly("enter lobby");
        assertThat(node.meters().value("cryo.cable.ignored")).isOne();
    }

    static Stream<String> malformedCommands() {
        return Stream.of(
                "",
                "[]",
                "{\"command\":\"dance\",\"identifier\":\"{}\"}",
                "{\"command\":\"subscribe\",\"identifier\":{}}",
                command("unsubscribe", "{'channel':'Room'}", ""),
                command("whisper", LOBBY, "\"data\":1"),
                command("join", LOBBY, "\"presence\":{\"id\":\"1\"}"),
                command("subscribe", LOBBY, "\"deep\":" + "[".repeat(Json.MAX_DEPTH) + "]".repeat(Json.MAX_DEPTH)));
    }

    @ParameterizedTest
    @MethodSource("malformedCommands")
    void aMalformedCommandIsCountedAndHarmsNothing(String frame) {
        client.subscribed(LOBBY).push(frame);
        topics.get("lobby").publish("still here");

        assertThat(client.summaries()).containsExactly("still here");
        assertThat(node.meters().value("cryo.cable.ignored")).isOne();
    }

    static Stream<String> hopelessIdentifiers() {
        return Stream.of(
                "{'channel':'Room','room':'locked'}",
                "{'channel':'Room','room':'broken'}",
                "{'channel':'Room','room':''}",
                "{'channel':'Room'}",
                "{'channel':'Room','room':'a','pad':'" + "x".repeat(SubscriptionTable.MAX_IDENTIFIER_LENGTH) + "'}",
                "{'channel':'Admin::Channel'}",
                "{'channel':'Nowhere'}",
                "not json");
    }

    @ParameterizedTest
    @MethodSource("hopelessIdentifiers")
    void aRejectedSubscriptionLeavesNothingBehind(String identifier) {
        assertThat(client.subscribe(identifier).summaries()).containsExactly("reject_subscription");
        assertThat(streams()).isZero();
        client.drop();
        assertThat(room.calls).isEmpty();
    }

    @Test
    void rolesOpenAChannelAndAnAction() {
        new FakeCableClient(node, "jid=user-2:admin")
                .subscribed("{'channel':'Admin::Channel'}")
                .subscribed(LOBBY)
                .perform(LOBBY, "{'action':'purge'}");

        assertThat(room.calls).contains("purge");
    }

    @Test
    void anActionThatThrowsIsLoggedAndTheConnectionLivesOn() {
        try (CapturedLog log = new CapturedLog()) {
            client.subscribed(LOBBY).perform(LOBBY, "{'action':'fail'}").perform(LOBBY, "{'action':'add','a':1}");

            assertThat(log.text()).contains("Room.fail failed", "no luck");
            assertThat(client.summaries()).containsExactly("1");
        }
    }

    @Test
    void aSubscriberHearsWhatItsOwnSubscriptionPublishes() {
        room.topics = topics;

        assertThat(client.subscribe("{'channel':'Room','room':'loud'}").summaries())
                .containsExactly("confirm_subscription", "somebody came");
    }

    @Test
    void onlyTheRailsClientIsConfirmedAgainAndOnlyIfItAskedAfterTheFirstTime() {
        FakeCableClient rails = speaking(node, RAILS, "jid=good");
        rails.push(command("subscribe", LOBBY, ""));

        assertThat(rails.subscribe(LOBBY).summaries()).containsExactly("confirm_subscription");
        assertThat(rails.subscribe(LOBBY).summaries()).containsExactly("confirm_subscription");
        assertThat(client.subscribed(LOBBY).subscribe(LOBBY).summaries()).isEmpty();
        assertThat(room.calls).containsExactly("enter lobby", "enter lobby");
    }

    @Test
    void equivalentIdentifiersAreSeparateSubscriptionsUpToTheLimit() {
        client.subscribed(LOBBY).subscribed(LOBBY + " ").subscribed(" " + LOBBY);
        assertThat(client.subscribe("{'room':'lobby','channel':'Room'}").summaries())
                .containsExactly("reject_subscription");

        topics.get("lobby").publish("hello");

        assertThat(client.frames().stream()
                        .map(frame -> frame.getString("identifier").replace('"', '\'')))
                .containsExactlyInAnyOrder(LOBBY, LOBBY + " ", " " + LOBBY);
    }

    @Test
    void aBroadcastIsEncodedOnceWhateverTheIdentifiers() {
        FakeCableClient other = FakeCableClient.connect(node).subscribed(" " + LOBBY);
        client.subscribed(LOBBY);

        topics.get("lobby").publish("hello");
        node.time().run();

        WireMessage first = client.link().take().get(0);
        assertThat(other.link().take().get(0).body()).isSameAs(first.body());
    }

    @Test
    void theApplicationCanEndASubscriptionLater() {
        client.subscribed(LOBBY);

        room.latest.reject();
        topics.get("lobby").publish("too late");

        assertThat(client.summaries()).containsExactly("reject_subscription");
        assertThat(room.calls).containsExactly("enter lobby", "exit lobby");
        assertThat(room.latest.transmit("x").toCompletableFuture()).isCompletedWithValue(Delivery.CLOSED);
        room.latest.streamFrom("other");
        assertThat(streams()).isZero();
    }

    @Test
    void aChannelCanOverrideTheMemberIdAndStoppingItsStreamsLeaves() {
        FakeCableClient watcher = FakeCableClient.connect(node).subscribed(LOBBY);
        client.subscribed(LOBBY);
        room.latest.allowPresence("lobby", "assigned");

        client.send("join", LOBBY, "'presence':{'id':'chosen'}");
        room.latest.stopAllStreams();

        assertThat(watcher.summaries())
                .containsExactly("{'type':'join','id':'assigned','info':null}", "{'type':'leave','id':'assigned'}");
        assertThat(streams()).isOne();
    }

    @Test
    void commandsSentJustBeforeACloseStillRunAndAllMemoryReturns() {
        // The broker keeps a topic's position for a while after its last subscriber.
        topics.get("lobby").position();
        long before = node.meters().value("cryo.memory.used");
        client.push(command("subscribe", LOBBY, ""));
        client.push(command("message", LOBBY, "\"data\":" + Json.quote("{\"note\":\"bye\"}")));

        client.drop();

        assertThat(room.calls).containsExactly("enter lobby", "bye", "exit lobby");
        assertThat(node.meters().value("cryo.cable.subscriptions")).isZero();
        assertThat(streams()).isZero();
        assertThat(node.meters().value("cryo.memory.used")).isEqualTo(before);
    }

    @CableChannel
    static class Answering {
        @Action
        String ask() {
            return "";
        }
    }

    @CableChannel
    static class Hidden {
        @Action
        @SuppressWarnings("UnusedMethod")
        private void secret() {}
    }

    @CableChannel
    static class Twice {
        @OnSubscribe
        void one() {}

        @OnSubscribe
        void two() {}
    }

    @CableChannel
    static class Overloaded {
        @Action
        void go() {}

        @Action("go")
        void run() {}
    }

    @CableChannel("Room")
    static class Impostor {}

    static Stream<Arguments> mistakes() {
        return Stream.of(
                Arguments.of(new Answering(), "Answering.ask must return void"),
                Arguments.of(new Hidden(), "Hidden.secret"),
                Arguments.of(new Twice(), "Twice.two has @OnSubscribe"),
                Arguments.of(new Overloaded(), "Overloaded.run is one of two"),
                Arguments.of(new Impostor(), "Impostor are the channel Room"));
    }

    @ParameterizedTest
    @MethodSource("mistakes")
    void aMistakeStopsTheStartAndIsNamed(Object channel, String message) {
        assertThatThrownBy(() -> new TestNode("cryo.cable.enabled=true", room, channel))
                .hasMessageContaining(message);
    }
}
