package io.cryo.internal.session;

import io.cryo.Delivery;
import io.cryo.internal.session.outbox.SendCallback;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;

/**
 * The stage of one send. The application's actions on it may block, so it is completed on a worker; but most sends get
 * none, and need no task. Every way to add an action to a {@code CompletionStage} passes one of the two overrides first.
 */
final class DeliveryStage extends CompletableFuture<Delivery> implements SendCallback {
    private final Executor completions;
    /** Guarded by this. */
    private boolean watched;

    DeliveryStage(Executor completions) {
        this.completions = completions;
    }

    @Override
    public void ended(Delivery delivery) {
        if (!completeUnwatched(delivery)) {
            completions.execute(() -> complete(delivery));
        }
    }

    private synchronized boolean completeUnwatched(Delivery delivery) {
        return !watched && complete(delivery);
    }

    private synchronized void watch() {
        watched = true;
    }

    @Override
    public <U> CompletableFuture<U> newIncompleteFuture() {
        watch();
        return new CompletableFuture<>();
    }

    @Override
    public CompletableFuture<Delivery> toCompletableFuture() {
        watch();
        return this;
    }
}
