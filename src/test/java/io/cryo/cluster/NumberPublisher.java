package io.cryo.cluster;

import io.cryo.client.ClientException;
import io.cryo.client.CryoClient;
import io.cryo.topic.Message;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;

/**
 * Publishes 1, 2, 3 and so on to each topic, one message at a time, as an application should: when a publish fails or
 * gets no answer, it tries again under the same key on the other node.
 */
final class NumberPublisher {
    private final List<CryoClient> clients;
    private final List<String> topics;
    private final Duration pace;
    private final AtomicInteger confirmed = new AtomicInteger();
    private CompletableFuture<Void> running = CompletableFuture.completedFuture(null);
    private volatile boolean stopping;
    private volatile int node;

    NumberPublisher(TwoNodeCluster cluster, List<String> topics, Duration pace) {
        clients = List.of(cluster.connectTo(0, "publisher"), cluster.connectTo(1, "publisher"));
        this.topics = topics;
        this.pace = pace;
    }

    /** Goes on publishing, through that node until it fails. */
    void start(int firstNode) {
        node = firstNode;
        stopping = false;
        running = CompletableFuture.runAsync(this::run, task -> {
            Thread thread = new Thread(task, "number-publisher");
            thread.setDaemon(true);
            thread.start();
        });
    }

    /** Waits until that many more numbers are confirmed. */
    void awaitMore(int count) {
        int target = confirmed.get() + count;
        TwoNodeCluster.eventually("more messages", () -> confirmed.get() >= target || running.isDone());
    }

    /** Returns the last number, which every topic has had. */
    int stop() {
        stopping = true;
        TwoNodeCluster.get(running);
        return confirmed.get();
    }

    private void run() {
        while (!stopping) {
            String number = String.valueOf(confirmed.get() + 1);
            for (String topic : topics) {
                while (!publish(topic, Message.text(number).withKey(number))) {
                    node = 1 - node;
                }
            }
            confirmed.incrementAndGet();
        }
    }

    private boolean publish(String topic, Message message) {
        LockSupport.parkNanos(pace.toNanos());
        CryoClient client = clients.get(node);
        try {
            return client.isConnected()
                    && client.publish(topic, message).toCompletableFuture().get(1, TimeUnit.SECONDS) != null;
        } catch (TimeoutException unanswered) {
            return false;
        } catch (ExecutionException failure) {
            if (failure.getCause() instanceof ClientException) {
                return false;
            }
            throw new IllegalStateException(failure);
        } catch (InterruptedException interrupted) {
            throw new IllegalStateException(interrupted);
        }
    }
}
