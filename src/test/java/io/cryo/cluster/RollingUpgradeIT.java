package io.cryo.cluster;

import static io.cryo.cluster.TwoNodeCluster.eventually;
import static io.cryo.cluster.TwoNodeCluster.get;
import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.Protocol;
import io.cryo.client.ClientSubscription;
import io.cryo.client.CryoClient;
import io.cryo.internal.json.Json;
import io.cryo.support.CryoWire.Sid;
import io.cryo.support.LastRelease;
import io.cryo.support.NodeProcess;
import io.cryo.support.RawCryoClient;
import io.cryo.support.RedisSetup;
import io.cryo.topic.Member;
import io.cryo.topic.Message;
import io.cryo.topic.Position;
import jakarta.json.JsonObject;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.WebSocket;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** A node of the last release and one of today share a Redis, under the documented ACL. */
@Tag("wide")
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class RollingUpgradeIT {
    private final List<AutoCloseable> running = new CopyOnWriteArrayList<>();
    private RedisSetup redis;
    private NodeProcess old;
    private NodeProcess current;
    private Position beforeTheUpgrade;
    private final Follower sinceBefore = new Follower("before");

    private record Direction(String name, NodeProcess from, NodeProcess to) {
        @Override
        public String toString() {
            return name;
        }
    }

    @BeforeAll
    void upgrade() throws IOException, InterruptedException {
        Path release = LastRelease.classes();
        redis = started(RedisSetup.Alone.underDocumentedAcl());
        String[] settings = {"cryo.broker=" + redis.url(), "cryo.cable.enabled=true", "cryo.cable.public-streams=true"};
        old = started(new NodeProcess(release, NodeMain.class, settings)).awaitListening();
        CryoClient client = connect(old, "early");
        get(client.subscribe("before", sinceBefore).ready());
        beforeTheUpgrade = get(client.publish("before", "1"));
        get(client.publish("before", "2"));
        assertThat(redis.master().run("EXISTS cryo:v1:state"))
                .as("the old node is old")
                .containsExactly(0L);
        current = started(new NodeProcess(NodeMain.class, settings)).awaitListening();
    }

    private <T extends AutoCloseable> T started(T part) {
        running.add(0, part);
        return part;
    }

    @AfterAll
    void stop() throws Exception {
        for (AutoCloseable part : running) {
            part.close();
        }
    }

    Stream<Direction> directions() {
        return Stream.of(new Direction("up", old, current), new Direction("down", current, old));
    }

    private CryoClient connect(NodeProcess node, String user) {
        return started(get(CryoClient.to(node.url("ws", "/cryo")).token(user).connectAsync()));
    }

    private static void assertGets(Follower follower, Integer... numbers) {
        eventually("the last message", () -> follower.hasReached(numbers[numbers.length - 1]));
        assertThat(follower.take()).containsExactly(numbers);
    }

    @Test
    void whatTheOldNodeStoredOpensWholeAndItsSubscribersGetNoGap() {
        CryoClient client = connect(current, "late");
        Follower byName = new Follower("before");
        Follower byPattern = new Follower("*");
        get(client.subscribe("before", beforeTheUpgrade, byName).ready());
        ClientSubscription wide = client.subscribe("*", byPattern);
        get(wide.ready());

        get(client.publish("before", "3"));
        get(connect(old, "late").publish("before", "4"));

        assertGets(sinceBefore, 1, 2, 3, 4);
        assertGets(byName, 2, 3, 4);
        assertGets(byPattern, 3, 4);
        wide.close();
    }

    @ParameterizedTest
    @MethodSource("directions")
    void historyKeysAndPresenceAreShared(Direction direction) {
        String topic = "shared/" + direction;
        CryoClient here = connect(direction.from(), "user");
        CryoClient there = connect(direction.to(), "user");
        Position first = get(here.publish(topic, Message.text("1").withKey("k")));
        get(here.publish(topic, "2"));
        Follower follower = new Follower(topic);
        ClientSubscription room = there.subscribe(topic, first, follower);
        get(room.ready());

        assertThat(get(there.publish(topic, Message.text("1").withKey("k")))).isEqualTo(first);
        get(there.publish(topic, "3"));
        get(here.publish(topic, "4"));
        assertGets(follower, 2, 3, 4);

        ClientSubscription joining = here.subscribe(topic, message -> {});
        get(joining.join("away"));
        assertThat(get(room.members())).containsExactly(new Member("user", "\"away\""));
        get(joining.leave());
        assertThat(get(room.members())).isEmpty();
    }

    @ParameterizedTest
    @MethodSource("directions")
    void revocationsAreShared(Direction direction) {
        String user = "revoked-" + direction;
        String endpoint = direction.to().url("ws", "/cryo");
        try (RawCryoClient victim = RawCryoClient.connect(endpoint, Sid.fresh(Protocol.CRYO_2), user)) {
            get(connect(direction.from(), "admin").sendText(user));

            assertThat(victim.awaitClose().reason()).isEqualTo("token_revoked");
        }
        assertThat(RawCryoClient.status(
                        endpoint + "?" + Sid.fresh(Protocol.CRYO_2).query(user)))
                .isEqualTo(401);
    }

    @ParameterizedTest
    @MethodSource("directions")
    void aSessionIsRestoredOnTheOtherRelease(Direction direction) {
        String stream = "cable-" + direction;
        String identifier = "{\"channel\":\"$pubsub\",\"stream_name\":\"" + stream + "\"}";
        CableClient first = new CableClient(direction.from(), "");
        String sid = first.await("welcome").getString("sid");
        first.socket.sendText("{\"command\":\"subscribe\",\"identifier\":" + Json.quote(identifier) + "}", true);
        first.await("confirm_subscription");
        eventually(
                "the saved session",
                () -> redis.master()
                        .call(commands -> commands.keys("*value:cable-sessions:*").stream()
                                .anyMatch(
                                        key -> String.valueOf(commands.get(key)).contains(stream))));
        first.socket.abort();

        CableClient second = new CableClient(direction.to(), "&sid=" + sid);

        assertThat(second.await("welcome").getJsonArray("restored_ids").getString(0))
                .isEqualTo(identifier);
        second.socket.abort();
    }

    private static final class CableClient implements WebSocket.Listener {
        final WebSocket socket;
        private final List<JsonObject> frames = new CopyOnWriteArrayList<>();
        private final StringBuilder partial = new StringBuilder();

        CableClient(NodeProcess node, String query) {
            socket = get(HttpClient.newHttpClient()
                    .newWebSocketBuilder()
                    .subprotocols("actioncable-v1-ext-json")
                    .buildAsync(URI.create(node.url("ws", "/cable?jid=cable-user" + query)), this));
        }

        JsonObject await(String type) {
            eventually(type, () -> ofType(type).findAny().isPresent());
            return ofType(type).findFirst().orElseThrow();
        }

        private Stream<JsonObject> ofType(String type) {
            return frames.stream().filter(frame -> frame.getString("type", "").equals(type));
        }

        @Override
        public CompletionStage<?> onText(WebSocket source, CharSequence data, boolean last) {
            partial.append(data);
            if (last) {
                frames.add(Json.parse(partial.toString()).orElseThrow().asJsonObject());
                partial.setLength(0);
            }
            source.request(1);
            return null;
        }
    }
}
