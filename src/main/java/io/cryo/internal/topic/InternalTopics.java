package io.cryo.internal.topic;

import io.cryo.internal.broker.Content;
import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.Publication;
import io.cryo.internal.broker.TopicSelector;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The server's own topics, which no client or application can name: {@code server.service(InternalTopics.class)}. A
 * name here is the part that {@link TopicSelector#internal} takes. Safe from any thread.
 */
public final class InternalTopics {
    private final TopicHub hub;

    InternalTopics(TopicHub hub) {
        this.hub = hub;
    }

    /** Publishes a message with a position and a history. The stage is as {@link TopicHub#publish}'s. */
    public CompletionStage<Void> publish(String name, Content content, @Nullable String idempotencyKey) {
        String topic = TopicSelector.internal(name).text();
        return hub.publish(new Publication(Envelope.Type.STORED, topic, content, idempotencyKey))
                .thenRun(() -> {});
    }

    /**
     * Publishes a message that skips the history and the limits, so the caller must bound its size. The stage may
     * complete on the broker's thread.
     */
    public CompletionStage<Void> publishTransient(String name, Content content) {
        String topic = TopicSelector.internal(name).text();
        return hub.context()
                .pubSub
                .publish(new Publication(Envelope.Type.TRANSIENT, topic, content, null))
                .thenRun(() -> {});
    }

    public ListenerGroup newListenerGroup() {
        Subscriber subscriber = new Subscriber(hub.context());
        return (name, onMessage, onGap) -> ListenerSubscription.open(
                        subscriber, TopicSelector.internal(name), onMessage, onGap)
                .startDelivery();
    }

    /** Listeners that run one at a time on a worker, in the order of the broker's events across all their topics. */
    public interface ListenerGroup {
        /** Listens for the life of the node. {@code onGap} runs in the place of messages that may have been missed. */
        void listen(String name, Consumer<Envelope> onMessage, Runnable onGap);
    }
}
