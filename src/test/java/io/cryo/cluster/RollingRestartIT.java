package io.cryo.cluster;

import static io.cryo.cluster.TwoNodeCluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.support.NodeProcess;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Restarts both nodes of a cluster in turn, while messages are published to connected clients. */
@Tag("wide")
class RollingRestartIT {
    private static final List<String> TOPICS =
            IntStream.range(0, 20).mapToObj(i -> "room/" + i).toList();

    @AutoClose
    private final TwoNodeCluster cluster = new TwoNodeCluster("cryo.drain.window=2s", "cryo.broker.timeout=30s");

    @Test
    void twoThousandResumingClientsLoseNoMessage() {
        List<Follower> followers = cluster.follow(2000, TOPICS);
        NumberPublisher publisher = new NumberPublisher(cluster, TOPICS, Duration.ofMillis(20));
        publisher.start(0);
        publisher.awaitMore(1);

        for (NodeProcess node : cluster.nodes) {
            node.terminate();
            node.start();
        }
        publisher.awaitMore(1);
        int last = publisher.stop();

        eventually("the last message", () -> followers.stream().allMatch(follower -> follower.hasReached(last)));
        List<Integer> all = IntStream.rangeClosed(1, last).boxed().toList();
        assertThat(followers).allSatisfy(follower -> assertThat(follower.take()).isEqualTo(all));
    }
}
