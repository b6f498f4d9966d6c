package io.cryo.internal.broker;

import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.function.Supplier;

/**
 * Limits how many asynchronous tasks are in progress, and starts the waiting ones in order. Unlike with a
 * {@code LimitedExecutor}, a task keeps its place until the stage that it returns completes, and holds no thread
 * meanwhile. Thread-safe.
 */
public final class ConcurrencyLimit {
    private final Executor executor;
    private final int limit;

    // Guarded by this.
    private final Queue<CompletableFuture<Void>> waiting = new ArrayDeque<>();
    private int running;

    /** Creates a limit whose tasks are started on the executor. */
    public ConcurrencyLimit(Executor executor, int limit) {
        this.executor = executor;
        this.limit = limit;
    }

    /**
     * Starts the task once fewer than the limit are in progress. The queue has no bound, so the caller must bound how
     * many tasks wait.
     */
    public <T> CompletableFuture<T> run(Supplier<? extends CompletionStage<T>> task) {
        return awaitTurn()
                .<T>thenComposeAsync(turn -> task.get(), executor)
                .whenComplete((result, failure) -> endTurn());
    }

    private synchronized CompletableFuture<Void> awaitTurn() {
        if (running < limit) {
            running++;
            return CompletableFuture.completedFuture(null);
        }
        CompletableFuture<Void> turn = new CompletableFuture<>();
        waiting.add(turn);
        return turn;
    }

    private void endTurn() {
        CompletableFuture<Void> next;
        synchronized (this) {
            next = waiting.poll();
            if (next == null) {
                running--;
                return;
            }
        }
        next.complete(null);
    }
}
