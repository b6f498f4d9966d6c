package io.cryo.internal.cluster;

import io.cryo.internal.broker.Content;
import io.cryo.internal.broker.Envelope;
import io.cryo.internal.topic.InternalTopics;
import io.cryo.internal.topic.TopicHub;
import io.cryo.internal.util.Log;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;

/**
 * Sends short texts from one node to all nodes, the sender included: {@code server.service(ClusterSignals.class)}. Each
 * kind of signal is one of the server's own topics, so a node that was disconnected catches up from the history. Safe
 * from any thread; stages complete and fail as {@link TopicHub}'s do.
 */
public final class ClusterSignals {
    private static final Log LOG = Log.of(ClusterSignals.class);

    private final InternalTopics topics;

    ClusterSignals(InternalTopics topics) {
        this.topics = topics;
    }

    /** Calls the handler with each text of that kind, one at a time on a worker, for the life of the node. */
    public void on(String kind, Consumer<String> handler) {
        on(kind, handler, () -> {});
    }

    /** Like {@link #on(String, Consumer)}, and runs {@code onGap} whenever this node may have missed some signals. */
    public void on(String kind, Consumer<String> handler, Runnable onGap) {
        topics.newListenerGroup().listen(kind, withText(handler), loggingGap(kind, onGap));
    }

    /** Sends a signal. The stage completes once the broker has it. */
    public CompletionStage<Void> send(String kind, String text) {
        return topics.publish(kind, Content.text(text), null);
    }

    /**
     * Sends a signal that skips the history, so that only nodes which are connected now get it, and never late. The
     * caller bounds its size. The stage may complete on the broker's thread.
     */
    public CompletionStage<Void> sendTransient(String kind, String text) {
        return topics.publishTransient(kind, Content.text(text));
    }

    /** Calls the handler with each {@linkplain #sendTransient transient} text of that kind. Gaps are not reported. */
    public void onTransient(String kind, Consumer<String> handler) {
        topics.newListenerGroup().listen(kind, withText(handler), () -> {});
    }

    private static Consumer<Envelope> withText(Consumer<String> handler) {
        return signal -> handler.accept(signal.payload().asText());
    }

    /** Returns a task that logs the gap and then runs {@code onGap}. */
    static Runnable loggingGap(String kind, Runnable onGap) {
        return () -> {
            LOG.warn("This node may have missed signals of the kind " + kind);
            onGap.run();
        };
    }
}
