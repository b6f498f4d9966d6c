package io.cryo.internal.session;

import io.cryo.Delivery;
import io.cryo.internal.session.outbox.SendCallback;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;

/**
 * The {@code CompletionStage} that a send returns. The actions that the application attaches may block, so a stage with
 * actions is completed on a worker. Most sends get no action, and are completed at once without waking a worker. This
 * class can tell which is which, because every way to attach an action first calls {@link #newIncompleteFuture()} or
 * {@link #toCompletableFuture()}.
 */
final class DeliveryStage extends CompletableFuture<Delivery> implements SendCallback {
    private final Executor completions;
    /** Whether the application may have attached an action. Guarded by this. */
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
