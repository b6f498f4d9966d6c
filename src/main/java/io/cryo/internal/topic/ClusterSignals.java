package io.cryo.internal.topic;

import io.cryo.internal.broker.Content;
import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.Publication;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.util.Log;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Word from one node to all, itself included. Each kind is a topic of the server's own, so a node whose link was down
 * catches up from the history. Safe from any thread; stages are as {@link TopicHub}'s.
 */
public final class ClusterSignals {
    private static final Log LOG = Log.of(ClusterSignals.class);

    private final TopicContext context;
    private final Publisher publisher;

    ClusterSignals(TopicContext context, Publisher publisher) {
        this.context = context;
        this.publisher = publisher;
    }

    /** Calls the handler with each text of that kind, one at a time on a worker, for the life of the node. */
    public void on(String kind, Consumer<String> handler) {
        on(kind, handler, () -> {});
    }

    /** The same, with a task for when this node may have missed some. */
    public void on(String kind, Consumer<String> handler, Runnable onGap) {
        Consumer<Envelope> reader = signal -> handler.accept(signal.payload().asText());
        on(new Recipient(context), kind, reader, onGap);
    }

    /** Completes once the broker has the signal. */
    public CompletionStage<Void> send(String kind, String text) {
        return send(kind, Content.text(text), null);
    }

    /**
     * Sends a signal that skips the history, so that only nodes which are connected now get it, and never late. The
     * caller bounds its size. The stage may complete on the broker's thread.
     */
    public CompletionStage<Void> sendTransient(String kind, String text) {
        String topic = TopicSelector.internal(kind).text();
        return context.broker
                .publish(new Publication(Envelope.Type.TRANSIENT, topic, Content.text(text), null))
                .thenRun(() -> {});
    }

    /** Calls the handler with each {@linkplain #sendTransient transient} text of that kind. Missing some is no fault. */
    public void onTransient(String kind, Consumer<String> handler) {
        Backlog.Target target = new Backlog.Target() {
            @Override
            public void accept(Envelope signal) {
                handler.accept(signal.payload().asText());
            }

            @Override
            public void missed() {}
        };
        ListenerSubscription.open(new Recipient(context), TopicSelector.internal(kind), target)
                .release();
    }

    /** Kinds that share a recipient are handled in one order. */
    void on(Recipient recipient, String kind, Consumer<Envelope> handler, Runnable onGap) {
        Backlog.Target target = new Backlog.Target() {
            @Override
            public void accept(Envelope signal) {
                handler.accept(signal);
            }

            @Override
            public void missed() {
                LOG.warn("This node may have missed signals of the kind " + kind);
                onGap.run();
            }
        };
        ListenerSubscription.open(recipient, TopicSelector.internal(kind), target)
                .release();
    }

    CompletionStage<Void> send(String kind, Content content, @Nullable String idempotencyKey) {
        String topic = TopicSelector.internal(kind).text();
        return publisher
                .publish(new Publication(Envelope.Type.STORED, topic, content, idempotencyKey), null)
                .thenRun(() -> {});
    }
}
