package io.cryo.internal.topic;

import io.cryo.Identity;
import io.cryo.IdentityValidator;
import io.cryo.Protocol;
import io.cryo.internal.broker.Brokers;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.cluster.ClusterFeature;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.session.Session;
import io.cryo.support.CryoWire.Sid;
import io.cryo.support.FakeCryoClient;
import io.cryo.support.TestNode;
import io.cryo.topic.Position;
import io.cryo.topic.TopicException;
import io.cryo.topic.Topics;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.stream.Stream;

/** A node's topics on manual time, over a broker that can be made to fail. The token {@code user-N} names that user. */
final class TopicFixture {
    private static final IdentityValidator USERS = (token, request) -> {
        String[] parts = token.split("@", -1);
        Optional<Identity> user =
                Optional.of(parts[0]).filter(name -> name.startsWith("user-")).map(Identity::named);
        return parts.length == 1 ? user : user.map(found -> found.withIssuedAt(Instant.parse(parts[1])));
    };

    final TestNode node;
    final ServerContext server;
    final FaultyBroker broker;
    final TopicHub hub;
    final Topics topics;

    TopicFixture(String settings, Object... components) {
        // The fake clients answer no pings, and tests move time by minutes.
        node = new TestNode(
                "cryo.keep-alive-interval=10d cryo.topics.fan-out-threads=2 " + settings,
                Stream.concat(Stream.of(components), Stream.of(USERS)).toArray());
        server = node.node().context();
        broker = new FaultyBroker(
                () -> Brokers.create(server.settings(), server.timers(), server.budget(), server.host()));
        // This second installation replaces the services of the built-in one.
        new TopicFeature(unused -> broker.proxy()).install(server);
        new ClusterFeature().install(server);
        hub = server.service(TopicHub.class);
        topics = server.service(Topics.class);
        run();
    }

    void run() {
        node.time().run();
    }

    void advance(Duration time) {
        node.time().advance(time);
    }

    FakeCryoClient connect(String token) {
        return FakeCryoClient.connect(node, Sid.fresh(Protocol.CRYO_2), token);
    }

    Session session(String token) {
        return connect(token).session();
    }

    /** A live subscription, authorized already. */
    RecordingSink subscribe(Session session, String topicOrPattern) {
        RecordingSink seen = held(session, topicOrPattern);
        await(seen.subscription().startDelivery());
        return seen;
    }

    /** A subscription that is not released yet. */
    RecordingSink held(Session session, String topicOrPattern) {
        RecordingSink seen =
                new RecordingSink(session, sink -> hub.subscribe(session, TopicSelector.parse(topicOrPattern), sink));
        run();
        return seen;
    }

    RecordingSink subscribeAsClient(Session session, String topicOrPattern) {
        RecordingSink seen = new RecordingSink(
                session, sink -> hub.subscribeAsClient(session, TopicSelector.parse(topicOrPattern), sink));
        await(seen.subscription().startDelivery());
        return seen;
    }

    /** Publishes each text, and returns the last position. */
    Position publish(String topic, String... texts) {
        for (String text : texts) {
            topics.get(topic).publish(text);
        }
        return await(topics.get(topic).position());
    }

    <T> T await(CompletionStage<T> stage) {
        run();
        CompletableFuture<T> future = stage.toCompletableFuture();
        if (!future.isDone()) {
            throw new AssertionError("The stage has not completed");
        }
        return future.join();
    }

    TopicException failure(CompletionStage<?> stage) {
        Throwable thrown = await(stage.handle((value, failure) -> failure));
        if (thrown == null) {
            throw new AssertionError("The stage succeeded");
        }
        return TopicHub.failureOf(thrown);
    }
}
