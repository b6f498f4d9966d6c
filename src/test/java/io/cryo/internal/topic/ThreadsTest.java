package io.cryo.internal.topic;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.cryo.internal.server.Node;
import io.cryo.internal.util.Meters;
import io.cryo.support.CapturedLog;
import io.cryo.support.RecordingHost;
import io.cryo.support.TestNode;
import io.cryo.topic.Position;
import io.cryo.topic.Subscription;
import io.cryo.topic.Topic;
import io.cryo.topic.TopicListener;
import io.cryo.topic.TopicMessage;
import io.cryo.topic.TopicPublished;
import io.cryo.topic.Topics;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Topics on real threads. */
class ThreadsTest {
    private static final long GAP = -1;

    private final CapturedLog log = new CapturedLog();
    private final RecordingHost host = new RecordingHost();
    private Node node;

    private Topic start(String settings) {
        node = Node.create(TestNode.settings(settings), host, Meters.NONE);
        return node.service(Topics.class).get("a");
    }

    @AfterEach
    void stop() {
        node.shutdown();
        log.close();
        assertThat(log.text()).doesNotContain("Exception");
    }

    private static <T> T get(CompletionStage<T> stage) {
        return stage.toCompletableFuture().orTimeout(30, SECONDS).join();
    }

    private static class Offsets implements TopicListener {
        final Queue<Long> heard = new ConcurrentLinkedQueue<>();

        @Override
        public void onMessage(TopicMessage message) {
            heard.add(message.position().offset());
        }

        @Override
        public void onGap(String topic) {
            heard.add(GAP);
        }
    }

    @Test
    void subscribersThatJoinUnderConcurrentPublishingEachGetEverythingOnceAndInOrder() {
        Topic topic = start("cryo.history.max-messages=4000 cryo.topics.fan-out-threads=3");
        Position start = get(topic.position());
        List<Offsets> listeners = new ArrayList<>();
        List<Thread> publishers = IntStream.range(0, 4)
                .mapToObj(i -> new Thread(() -> IntStream.range(0, 1000).forEach(n -> get(topic.publish("x")))))
                .toList();

        publishers.forEach(Thread::start);
        for (int i = 0; i < 30; i++) {
            Subscription passing = topic.listen(message -> {});
            listeners.add(new Offsets());
            get(topic.listen(listeners.get(i), start).ready());
            passing.close();
        }

        await().atMost(60, SECONDS).until(() -> listeners.stream().allMatch(each -> each.heard.contains(4000L)));
        List<Long> all = LongStream.rangeClosed(1, 4000).boxed().toList();
        assertThat(listeners).allMatch(each -> List.copyOf(each.heard).equals(all));
    }

    @Test
    void aBlockedListenerOrObserverDelaysNobodyAndTheListenerHearsOfItsLoss() {
        Topic topic = start("cryo.topics.max-backlog=10000 cryo.topics.fan-out-threads=1");
        CompletableFuture<Void> unblock = new CompletableFuture<>();
        Offsets blocked = new Offsets() {
            @Override
            public void onMessage(TopicMessage message) {
                get(unblock);
                super.onMessage(message);
            }
        };
        Offsets healthy = new Offsets();
        host.observe(TopicPublished.class, event -> get(unblock));
        get(topic.listen(blocked).ready());
        get(topic.listen(healthy).ready());

        for (int count = 1; count <= 100; count++) {
            get(topic.publish("x"));
            int expected = count;
            await().pollInSameThread().pollInterval(1, MILLISECONDS).until(() -> healthy.heard.size() == expected);
        }
        unblock.complete(null);

        assertThat(healthy.heard).doesNotContain(GAP);
        await().atMost(30, SECONDS).until(() -> blocked.heard.contains(GAP));
        assertThat(blocked.heard).startsWith(1L, 2L, 3L).endsWith(GAP).hasSizeLessThan(100);
    }

    @Test
    void aListenerAndAStagesActionMayWaitForAPublish() {
        Topic topic = start("cryo.topics.fan-out-threads=1");
        Topic replies = node.service(Topics.class).get("replies");
        CompletableFuture<Position> reply = new CompletableFuture<>();
        replies.listen(message -> {});
        topic.listen(message -> reply.complete(get(replies.publish("reply"))));

        get(topic.publish("x").thenApply(position -> get(reply)));

        assertThat(get(reply).offset()).isEqualTo(1);
    }
}
