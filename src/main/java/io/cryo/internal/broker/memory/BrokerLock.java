package io.cryo.internal.broker.memory;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import io.cryo.internal.broker.BrokerErrors;
import io.cryo.topic.TopicException;
import java.util.concurrent.CompletionStage;
import java.util.function.Supplier;

/**
 * The one lock of a {@link MemoryBroker}, which is this object's monitor. All parts of the broker run their calls under
 * it, and that is what gives calls and events one order.
 */
final class BrokerLock {
    /** False before the broker's start and after its close. */
    volatile boolean open;

    /** Runs an operation under the lock, and returns its outcome as a completed stage. */
    synchronized <T> CompletionStage<T> call(Supplier<T> operation) {
        try {
            return open ? completedFuture(operation.get()) : failedFuture(BrokerErrors.unavailable());
        } catch (TopicException refused) {
            return failedFuture(refused);
        }
    }

    CompletionStage<Void> run(Runnable operation) {
        return call(() -> {
                    operation.run();
                    return true;
                })
                .thenRun(() -> {});
    }
}
