package io.cryo.internal.broker.memory;

import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.History;
import io.cryo.internal.broker.HistoryStore;
import io.cryo.topic.Position;
import java.util.concurrent.CompletionStage;

/** Reads positions and messages from the {@link TopicLogs} on the heap. */
record MemoryHistory(BrokerLock lock, TopicLogs logs, Runnable announceEndOfEpochs) implements HistoryStore {
    @Override
    public CompletionStage<Position> position(String topic) {
        return lock.call(() -> logs.position(topic));
    }

    @Override
    public CompletionStage<History> after(String topic, Position position) {
        return lock.call(() -> logs.history(topic, position, Long.MIN_VALUE));
    }

    @Override
    public CompletionStage<History> allOrNoneAfter(String topic, Position position) {
        return lock.call(() -> logs.allOrNoneAfter(topic, position));
    }

    @Override
    public CompletionStage<History> since(String topic, long millis) {
        return lock.call(() -> logs.history(topic, Envelope.NO_POSITION, millis));
    }

    @Override
    public CompletionStage<Void> endEpochs() {
        return lock.run(() -> {
            logs.endEpochs();
            announceEndOfEpochs.run();
        });
    }
}
