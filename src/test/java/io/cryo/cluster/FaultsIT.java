package io.cryo.cluster;

import static io.cryo.cluster.TwoNodeCluster.eventually;
import static io.cryo.cluster.TwoNodeCluster.get;
import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.client.ClientSubscription;
import io.cryo.client.SubscriptionListener;
import io.cryo.topic.Member;
import io.cryo.topic.TopicMessage;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** A hundred subscribers on two nodes, while links, Redis and a node fail under constant publishing. */
@Tag("wide")
class FaultsIT {
    private static final List<String> TOPIC = List.of("numbers");
    private static final String LOST = "Lost Redis";
    private static final String CONNECTED = "Connected to Redis";

    @AutoClose
    private final TwoNodeCluster cluster = new TwoNodeCluster("cryo.broker.timeout=4s", "cryo.presence.lease=8s");

    private List<Follower> followers;
    private NumberPublisher publisher;
    private int checked;

    @Test
    void everyConfirmedMessageArrivesOnceAndInOrderOrAGapStandsInItsPlace() {
        followers = cluster.follow(100, TOPIC);
        publisher = new NumberPublisher(cluster, TOPIC, Duration.ofMillis(20));

        losingNothing("a cut link", () -> {
            cutOff(1);
            publisher.awaitMore(20);
            cluster.links.get(1).restore();
        });
        losingNothing("the publisher's own link falling silent", () -> {
            int connections = cluster.logged(0, CONNECTED);
            cluster.links.get(0).swallow();
            eventually("a new link", () -> cluster.logged(0, CONNECTED) > connections);
        });
        restartRedis(false);
        restartRedis(true);
        killANodeWithMembers();
    }

    private void cutOff(int node) {
        int losses = cluster.logged(node, LOST);
        cluster.links.get(node).refuse();
        cluster.links.get(node).cut();
        eventually("the loss of the link", () -> cluster.logged(node, LOST) > losses);
    }

    private void losingNothing(String fault, Runnable happen) {
        List<Integer> expected = publishingThrough(happen);

        assertThat(followers)
                .as(fault)
                .allSatisfy(follower -> assertThat(follower.take()).isEqualTo(expected));
    }

    /** Returns the numbers that were confirmed meanwhile, once every follower has reached the last. */
    private List<Integer> publishingThrough(Runnable fault) {
        publisher.start(0);
        publisher.awaitMore(5);
        fault.run();
        publisher.awaitMore(10);
        int last = publisher.stop();
        eventually("the last message", () -> followers.stream().allMatch(follower -> follower.hasReached(last)));
        List<Integer> confirmed =
                IntStream.rangeClosed(checked + 1, last).boxed().toList();
        checked = last;
        return confirmed;
    }

    /** One node is cut off first, so that for its subscribers some messages are really gone. */
    private void restartRedis(boolean fromSnapshot) {
        List<Integer> confirmed = publishingThrough(() -> {
            if (fromSnapshot) {
                cluster.redis.call(commands -> commands.save());
            }
            publisher.awaitMore(5);
            cutOff(1);
            publisher.awaitMore(5);
            cluster.redis.kill();
            cluster.redis.start();
            // Enough for the restored offsets to pass the lost ones.
            publisher.awaitMore(20);
            cluster.links.get(1).restore();
        });

        int withLosses = 0;
        for (Follower follower : followers) {
            List<Integer> received = follower.take();
            int gap = received.indexOf(Follower.GAP);
            assertThat(received).as("one notice").containsOnlyOnce(Follower.GAP);
            List<Integer> before = received.subList(0, gap);
            List<Integer> after = received.subList(gap + 1, received.size());

            assertThat(before).isEqualTo(confirmed.subList(0, before.size()));
            assertThat(after).isEqualTo(confirmed.subList(confirmed.size() - after.size(), confirmed.size()));
            assertThat(after).as("all that the new Redis has").hasSizeGreaterThanOrEqualTo(29);
            // The one publish that was stored but unconfirmed when Redis died is retried where its key is unknown.
            assertThat(before.size() + after.size()).isLessThanOrEqualTo(confirmed.size() + 1);
            withLosses += before.size() + after.size() < confirmed.size() - 1 ? 1 : 0;
        }
        assertThat(withLosses).as("the cut-off node's subscribers").isGreaterThanOrEqualTo(followers.size() / 2);
    }

    private void killANodeWithMembers() {
        List<String> leaves = new CopyOnWriteArrayList<>();
        ClientSubscription room = cluster.connectTo(1, "user-0").subscribe("room", new SubscriptionListener() {
            @Override
            public void onMessage(TopicMessage message) {}

            @Override
            public void onLeave(String topic, String memberId) {
                leaves.add(memberId);
            }
        });
        get(room.join(null));
        for (String user : List.of("user-0", "user-1", "user-1", "user-2")) {
            get(cluster.connectTo(0, user).subscribe("room", message -> {}).join(null));
        }
        assertThat(get(room.members())).extracting(Member::id).containsExactly("user-0", "user-1", "user-2");

        losingNothing("a killed node", () -> {
            cluster.nodes.get(0).kill();
            eventually("the members' expiry", () -> leaves.size() >= 2);
        });

        assertThat(get(room.members())).extracting(Member::id).containsExactly("user-0");
        assertThat(leaves).containsExactlyInAnyOrder("user-1", "user-2");
    }
}
