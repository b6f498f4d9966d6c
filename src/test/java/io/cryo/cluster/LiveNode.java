package io.cryo.cluster;

import static io.cryo.cluster.TwoNodeCluster.eventually;
import static io.cryo.cluster.TwoNodeCluster.get;

import io.cryo.EmbeddedServer;
import io.cryo.Identity;
import io.cryo.IdentityValidator;
import io.cryo.client.CryoClient;
import io.cryo.internal.server.Node;
import io.cryo.topic.Access;
import io.cryo.topic.Member;
import io.cryo.topic.Position;
import io.cryo.topic.TopicListener;
import io.cryo.topic.TopicMessage;
import io.cryo.topic.TopicPolicy;
import io.cryo.topic.TopicSource;
import io.cryo.topic.Topics;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;

/** A whole server in this JVM, on real threads and a real Redis. A token is its user's name, and may do anything. */
final class LiveNode implements AutoCloseable {
    static final String GAP = "GAP";

    final Topics topics;
    private final EmbeddedServer server;

    /** Further settings are keys and values, alternating. */
    LiveNode(String url, String... settings) {
        EmbeddedServer.Builder builder = builder().port(0).setting("cryo.broker", url);
        for (int at = 0; at < settings.length; at += 2) {
            builder.setting(settings[at], settings[at + 1]);
        }
        server = builder.start();
        topics = server.server().service(Topics.class);
    }

    static EmbeddedServer.Builder builder() {
        IdentityValidator names = (token, request) -> Optional.of(Identity.named(token));
        TopicPolicy open = (who, topic, action) -> Access.grantIf(true);
        return EmbeddedServer.builder().component(names).component(open).setting("cryo.rpc.enabled", "true");
    }

    /**
     * Subscribes a listener, and returns the list to which it adds each text, {@code +id} for a join, {@code -id} for a
     * leave, and {@link #GAP}.
     */
    List<String> follow(String topicOrPattern) {
        List<String> heard = new CopyOnWriteArrayList<>();
        TopicSource source =
                topicOrPattern.endsWith("*") ? topics.matching(topicOrPattern) : topics.get(topicOrPattern);
        get(source.listen(listenerFor(heard)).ready());
        return heard;
    }

    /** Like {@link #follow}, for a listener that first gets the history after that position. */
    List<String> resume(String topic, Position after) {
        List<String> heard = new CopyOnWriteArrayList<>();
        get(topics.get(topic).listen(listenerFor(heard), after).ready());
        return heard;
    }

    private static TopicListener listenerFor(List<String> heard) {
        return new TopicListener() {
            @Override
            public void onMessage(TopicMessage message) {
                heard.add(message.text());
            }

            @Override
            public void onGap(String topic) {
                heard.add(GAP);
            }

            @Override
            public void onJoin(String topic, Member member) {
                heard.add("+" + member.id());
            }

            @Override
            public void onLeave(String topic, String memberId) {
                heard.add("-" + memberId);
            }
        };
    }

    /** Publishes each text and waits for its confirmation; returns the last position. */
    Position publish(String topic, String... texts) {
        Position last = null;
        for (String text : texts) {
            last = get(topics.get(topic).publish(text));
        }
        return last;
    }

    CryoClient connect(String user) {
        return get(CryoClient.to(server.uri()).token(user).connectAsync());
    }

    /** What the health check says of the broker; empty while that is ready. */
    String problem() {
        return ((Node) server.server()).context().readinessProblems().getOrDefault("broker", "");
    }

    void awaitReady() {
        eventually("readiness", () -> problem().isEmpty());
    }

    static void awaitHeard(List<String> heard, String event) {
        eventually(event + " after " + heard, () -> heard.contains(event));
    }

    @Override
    public void close() {
        server.close();
    }
}
