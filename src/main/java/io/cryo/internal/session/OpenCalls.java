package io.cryo.internal.session;

import java.util.IdentityHashMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Supplier;

/**
 * The calls of one session that the application has not answered yet. They are failed when the session ends, so that a
 * stage which the application never completes cannot keep a request's memory charged to the node. Thread-safe.
 */
public final class OpenCalls {
    /** The error that each open call gets at the session's end. Guarded by this. */
    private final IdentityHashMap<CompletableFuture<?>, Supplier<RuntimeException>> open = new IdentityHashMap<>(2);

    private OpenCalls(Session session) {
        session.onEnd(this::failAll);
    }

    /**
     * Returns a stage that completes as the result does, or fails with the error if the session ends first. Call this in
     * a callback of the session, while it has not ended.
     */
    public static <T> CompletableFuture<T> untilSessionEnds(
            Session session, CompletionStage<T> result, Supplier<RuntimeException> error) {
        return session.attachment(OpenCalls.class, () -> new OpenCalls(session)).add(result, error);
    }

    private <T> CompletableFuture<T> add(CompletionStage<T> result, Supplier<RuntimeException> error) {
        CompletableFuture<T> call = new CompletableFuture<>();
        synchronized (this) {
            open.put(call, error);
        }
        result.whenComplete((value, failure) -> {
            synchronized (this) {
                open.remove(call);
            }
            if (failure == null) {
                call.complete(value);
            } else {
                call.completeExceptionally(failure);
            }
        });
        return call;
    }

    private void failAll() {
        IdentityHashMap<CompletableFuture<?>, Supplier<RuntimeException>> unanswered;
        synchronized (this) {
            unanswered = new IdentityHashMap<>(open);
        }
        unanswered.forEach((call, error) -> call.completeExceptionally(error.get()));
    }
}
