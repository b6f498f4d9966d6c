package io.cryo.internal.broker.memory;

import static java.util.Objects.requireNonNull;

import io.cryo.internal.broker.BrokerListener;
import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.PubSub;
import io.cryo.internal.broker.Publication;
import io.cryo.internal.broker.PublishResult;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.broker.WatchedSelectors;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/** Publishing within one node: it hands each event of a watched topic straight to the listener, under the lock. */
final class MemoryPubSub implements PubSub {
    private final BrokerLock lock;
    private final TopicLogs logs;
    private final WatchedSelectors watches = new WatchedSelectors();
    private volatile @Nullable BrokerListener listener;

    MemoryPubSub(BrokerLock lock, TopicLogs logs) {
        this.lock = lock;
        this.logs = logs;
    }

    void setListener(BrokerListener newListener) {
        listener = newListener;
    }

    @Override
    public void watch(TopicSelector selector) {
        synchronized (lock) {
            if (watches.add(selector) && !selector.isPattern()) {
                logs.pin(selector.text(), true);
            }
        }
    }

    @Override
    public void unwatch(TopicSelector selector) {
        synchronized (lock) {
            if (watches.remove(selector) && !selector.isPattern()) {
                logs.pin(selector.text(), false);
            }
        }
    }

    @Override
    public CompletionStage<Void> awaitWatch(TopicSelector selector) {
        return lock.run(() -> {});
    }

    @Override
    public CompletionStage<PublishResult> publish(Publication publication) {
        return lock.call(() -> logs.publish(publication, this::announce));
    }

    /** Passes an event to the listener if its topic is watched. The caller holds the lock. */
    void announce(Envelope envelope) {
        if (watches.matches(envelope.topic())) {
            requireNonNull(listener).received(envelope);
        }
    }

    void announceEndOfEpochs() {
        requireNonNull(listener).epochsEnded();
    }
}
