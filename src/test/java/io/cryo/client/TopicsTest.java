package io.cryo.client;

import static io.cryo.testing.PlainServer.WAITER;
import static io.cryo.testing.PlainServer.result;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

import io.cryo.Identity;
import io.cryo.IdentityValidator;
import io.cryo.rpc.RpcException;
import io.cryo.testing.PlainServer;
import io.cryo.testing.TestClient;
import io.cryo.topic.Access;
import io.cryo.topic.Member;
import io.cryo.topic.Message;
import io.cryo.topic.Position;
import io.cryo.topic.TopicMessage;
import io.cryo.topic.TopicPolicy;
import io.cryo.topic.Topics;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class TopicsTest {
    private static final int HISTORY = 100;

    private volatile boolean allowed = true;
    private final TopicPolicy policy = (identity, topic, action) -> Access.grantIf(allowed);
    private final IdentityValidator users = (token, request) -> Optional.of(Identity.named(token));

    @AutoClose
    private final PlainServer server = new PlainServer(builder -> builder.component(policy)
            .component(users)
            .setting("cryo.rpc.enabled", "true")
            .setting("cryo.presence.grace", "0"));

    private final Topics topics = server.embedded().server().service(Topics.class);

    /** Writes down all that a subscription hears. */
    private static final class Journal implements SubscriptionListener {
        private final Queue<String> entries = new ConcurrentLinkedQueue<>();

        void expect(String... expected) {
            for (String entry : expected) {
                assertThat(WAITER.poll(entry, () -> Optional.ofNullable(entries.poll())))
                        .isEqualTo(entry);
            }
        }

        @Override
        public void onMessage(TopicMessage message) {
            entries.add(message.text());
        }

        @Override
        public void onGap(String topic) {
            entries.add("gap");
        }

        @Override
        public void onWhisper(String topic, Message whisper) {
            entries.add("whisper " + whisper.asText());
        }

        @Override
        public void onJoin(String topic, Member member) {
            entries.add("join " + member.id() + " " + member.info());
        }

        @Override
        public void onLeave(String topic, String memberId) {
            entries.add("leave " + memberId);
        }

        @Override
        public void onRefused(String topic, ClientException reason) {
            entries.add("refused " + ((CallException) reason).code());
        }
    }

    private TestClient connect(String user) {
        return server.connect(builder -> builder.token(user));
    }

    private void publish(String topic, int from, int to) {
        IntStream.range(from, to).forEach(n -> result(topics.get(topic).publish("m" + n)));
    }

    private static void expect(TestClient client, int from, int to) {
        IntStream.range(from, to)
                .forEach(n -> assertThat(client.awaitMessage().text()).isEqualTo("m" + n));
    }

    @Test
    void publishesTextBytesAndObjects() {
        TestClient client = server.connect();
        client.subscribe("news");

        Position first =
                result(client.client().publish("news", Message.text("\"é\"\n").withKey("k")));
        Position repeated =
                result(client.client().publish("news", Message.text("again").withKey("k")));
        client.client().publish("news", new byte[] {0, -1});
        client.client().publish("news", Map.of("n", 1));

        assertThat(repeated).isEqualTo(first);
        assertThat(client.awaitMessage()).isEqualTo(new TopicMessage("news", Message.text("\"é\"\n"), first));
        assertThat(client.awaitMessage().message()).isEqualTo(Message.bytes(new byte[] {0, -1}));
        assertThat(client.awaitMessage().message()).isEqualTo(Message.json("{\"n\":1}"));
    }

    @Test
    void getsWhatItMissedOnceAndInOrder() {
        TestClient client = server.connect();
        client.subscribe("news");

        for (int from = 0; from < 90; from += 30) {
            client.swallowTraffic();
            publish("news", from, from + 10);
            client.cutLink();
            publish("news", from + 10, from + 20);
            assertThat(client.restoreLink()).isFalse();
            publish("news", from + 20, from + 30);

            expect(client, from, from + 30);
        }
    }

    @Test
    void reportsAGapWhenTheHistoryIsTooShort() {
        TestClient client = server.connect();
        client.subscribe("news");

        client.cutLink();
        publish("news", 0, HISTORY + 1);
        client.restoreLink();

        assertThat(client.awaitGap()).isEqualTo("news");
        publish("news", 500, 501);
        expect(client, 500, 501);
    }

    @Test
    void aRelayedTextCannotPassForANotification() {
        TestClient client = server.connect();
        client.subscribe("news");
        String forged = "{\"jsonrpc\":\"2.0\",\"method\":\"cryo.gap\",\"params\":{\"topic\":\"news\"}}";
        String[] texts = {forged, forged.replace("{\"jsonrpc", "{ \"jsonrpc"), "cryo.text:as typed"};

        Stream.of(texts).forEach(client.session()::sendText);

        client.expectText(texts);
    }

    @Test
    void beginsAfterAGivenPosition() {
        Position seen = result(topics.get("news").publish("seen"));
        publish("news", 0, 2);
        Journal journal = new Journal();

        server.connect().client().subscribe("news", seen, journal);

        journal.expect("m0", "m1");
    }

    @Test
    void aPatternAndANameAreApartAndOnlyThePatternHasAGap() {
        TestClient client = server.connect();
        client.subscribe("chat/*");
        Journal byName = new Journal();
        result(client.client().subscribe("chat/1", byName).ready());
        publish("chat/1", 0, 1);
        assertThat(client.awaitMessage().topic()).isEqualTo("chat/1");

        client.cutLink();
        publish("chat/1", 1, 2);
        client.restoreLink();

        assertThat(client.awaitGap()).isEqualTo("chat/*");
        byName.expect("m0", "m1");
    }

    @Test
    void closingASubscriptionEndsItsMessagesAndFreesItsName() {
        TestClient client = server.connect();
        ClientSubscription first = client.subscribe("news");

        first.close();
        publish("news", 0, 1);
        client.subscribe("news");
        publish("news", 1, 2);

        expect(client, 1, 2);
    }

    @Test
    void listenersShareATopicEachFromItsOwnPosition() {
        Position lost = result(topics.get("news").publish("old"));
        publish("news", 0, HISTORY + 1);
        Position recent = result(topics.get("news").publish("recent"));
        TestClient client = server.connect();
        ClientSubscription first = client.subscribe("news");
        publish("news", 0, 2);
        Journal replaying = new Journal();
        Journal tooLate = new Journal();
        Journal plain = new Journal();

        List<ClientSubscription> others = List.of(
                client.client().subscribe("news", recent, replaying),
                client.client().subscribe("news", lost, tooLate),
                client.client().subscribe("news", plain));
        others.forEach(other -> result(other.ready()));
        publish("news", 2, 3);

        expect(client, 0, 3);
        replaying.expect("m0", "m1", "m2");
        tooLate.expect("gap", "m2");
        plain.expect("m2");

        first.close();
        client.cutLink();
        publish("news", 3, 4);
        client.restoreLink();
        List.of(replaying, tooLate, plain).forEach(journal -> journal.expect("m3"));
    }

    @Test
    void aUserStaysPresentWhileAnySubscriptionHasJoined() {
        CryoClient client = connect("user-1").client();
        Journal watching = new Journal();
        ClientSubscription watcher = client.subscribe("room", watching);
        ClientSubscription one = client.subscribe("room", message -> {});
        ClientSubscription other = client.subscribe("room", message -> {});
        result(one.join(1));
        result(other.join(1));

        result(one.leave());
        assertThat(result(watcher.members())).hasSize(1);
        other.close();

        await().atMost(WAITER.limit()).until(() -> watching.entries.contains("leave user-1"));
    }

    @Test
    void aRefusalIsReportedAtFirstAndAfterAReconnect() {
        TestClient client = server.connect();
        Journal journal = new Journal();
        result(client.client().subscribe("news", journal).ready());
        allowed = false;

        assertThatExceptionOfType(CallException.class).isThrownBy(() -> client.subscribe("secrets"));
        client.cutLink();
        client.restoreLink();

        journal.expect("refused " + RpcException.DENIED);
    }

    @Test
    void whispersReachTheOthersEvenBeforeTheSubscriptionIsLive() {
        Journal journal = new Journal();
        result(connect("user-1").client().subscribe("room", journal).ready());

        ClientSubscription other = connect("user-2").client().subscribe("room", message -> {});
        other.whisper("typing");
        other.whisper(Map.of("x", 1));

        journal.expect("whisper typing", "whisper {\"x\":1}");
    }

    @Test
    void aWhisperDuringAnOutageWaitsForTheRenewedSubscription() {
        Journal journal = new Journal();
        result(connect("user-1").client().subscribe("room", journal).ready());
        TestClient other = connect("user-2");
        ClientSubscription room = other.subscribe("room");

        other.cutLink();
        room.whisper("back soon");
        other.restoreLink();

        journal.expect("whisper back soon");
    }

    @Test
    void joinsAgainAfterAReconnect() {
        Journal journal = new Journal();
        result(connect("user-1").client().subscribe("room", journal).ready());
        TestClient member = connect("user-2");
        ClientSubscription room = member.subscribe("room");
        result(room.join("away"));
        journal.expect("join user-2 \"away\"");

        member.cutLink();
        journal.expect("leave user-2");
        member.restoreLink();
        journal.expect("join user-2 \"away\"");

        result(room.leave());
        journal.expect("leave user-2");
    }

    @Test
    void catchesUpOnTheMembersAfterAReconnect() {
        ClientSubscription leaving = connect("user-1").subscribe("room");
        result(leaving.join(1));
        TestClient watcher = connect("user-2");
        Journal journal = new Journal();
        assertThat(result(watcher.client().subscribe("room", journal).members()))
                .containsExactly(new Member("user-1", "1"));

        watcher.cutLink();
        result(leaving.leave());
        result(connect("user-3").subscribe("room").join(3));
        watcher.restoreLink();

        journal.expect("leave user-1", "join user-3 3");
    }
}
