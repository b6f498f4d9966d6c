package io.cryo.internal.broker;

import static io.cryo.internal.broker.BrokerNode.eventually;
import static io.cryo.internal.broker.BrokerNode.get;
import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.support.TestRedis;
import io.cryo.topic.Position;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** What Redis has to do and to send, by its own counters. */
class RedisCostIT {
    /** Well above the heartbeats and the questions of a test, and below one of its messages. */
    private static final int MESSAGE = 400_000;

    @AutoClose
    private final TestRedis redis = new TestRedis();

    @AutoClose
    private final BrokerNode node =
            new BrokerNode(Duration.ofMillis(500), "cryo.broker=" + redis.url() + " cryo.history.max-messages=10");

    private final Broker broker = node.broker;

    private long messagesSentDuring(Runnable task) {
        long before = Long.parseLong(redis.info("total_net_output_bytes"));
        task.run();
        return (Long.parseLong(redis.info("total_net_output_bytes")) - before) / MESSAGE;
    }

    private long copiesOf(String topic) {
        return messagesSentDuring(() -> {
            node.publish(topic, "x".repeat(MESSAGE));
            node.events();
        });
    }

    private void watch(List<String> selectors) {
        selectors.forEach(selector -> broker.pubSub().watch(TopicSelector.parse(selector)));
        get(broker.sync());
    }

    private void awaitGlobs(int count) {
        eventually(() -> redis.info("pubsub_patterns").equals("" + count));
    }

    @Test
    void anyNumberOfPatternsIsAFewGlobsAndOneCopy() {
        watch(List.of("user/1/a/b", "user/1/a/*", "user/1/a/**", "user/1/**"));
        awaitGlobs(1);
        eventually(() -> redis.run("PUBSUB NUMSUB cryo:v1:events:0:user/1/a/b").contains(0L));
        assertThat(copiesOf("user/1/a/b")).isEqualTo(1);
        assertThat(copiesOf("user/2/a")).isZero();

        watch(IntStream.range(0, 10_000).mapToObj(i -> "user/" + i + "/*").toList());
        awaitGlobs(1);
        assertThat(copiesOf("user/1/a/b")).isEqualTo(1);
        assertThat(copiesOf("other")).isZero();

        watch(IntStream.range(0, 10_000).mapToObj(i -> i + "/*").toList());
        awaitGlobs(1);
        assertThat(copiesOf("user/1/a/b")).isEqualTo(1);
    }

    @Test
    void aRangeThatIsNoLongerNeededGivesWayToWhatIsInside() {
        watch(List.of("a/name", "b/*", "**"));
        awaitGlobs(1);
        assertThat(copiesOf("other")).isEqualTo(1);

        broker.pubSub().unwatch(TopicSelector.parse("**"));
        eventually(() -> redis.call(commands -> commands.publish("cryo:v1:events:0:other", "")) == 0);

        List.of("a/name", "b/c", "a/other").forEach(topic -> node.publish(topic, topic));
        assertThat(node.events()).containsExactly("a/name", "b/c");
    }

    @Test
    void aRecoveryThatCannotSucceedReadsNothingAndOneThatCanReadsInPages() {
        Position tooOld = node.publish("a");
        Position oldest = node.publish("a", "gone");
        node.publish("a", Collections.nCopies(10, "x".repeat(MESSAGE)).toArray(String[]::new));

        assertThat(messagesSentDuring(() -> {
                    assertThat(get(broker.history().allOrNoneAfter("a", tooOld)).covers(tooOld))
                            .isFalse();
                    get(broker.history().since("a", System.currentTimeMillis() + 1));
                }))
                .isZero();

        redis.run("CONFIG RESETSTAT");
        assertThat(get(broker.history().allOrNoneAfter("a", oldest)).messages()).hasSize(10);
        String calls = redis.info("cmdstat_evalsha").replaceAll("calls=(\\d+),.*", "$1");
        assertThat(Integer.parseInt(calls)).isGreaterThanOrEqualTo(10);
    }
}
