package io.cryo.internal.session.outbox;

import io.cryo.Delivery;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * Is told, exactly once, how a send ended. It runs outside the outbox's lock on whichever thread ended the send. That
 * may be the sender's or a transport's, so the callback must not block or run application code.
 */
@FunctionalInterface
public interface SendCallback {
    void ended(Delivery delivery);

    /**
     * Whether this callback tells the peer that its message was dropped, as those of topics do. The outbox then writes
     * nothing that was queued behind the dropped message until the callback has run.
     */
    default boolean announcesDrops() {
        return false;
    }

    /** Returns a callback that calls this one and then the observer. */
    default SendCallback andThen(SendCallback observer) {
        SendCallback first = this;
        return new SendCallback() {
            @Override
            public void ended(Delivery delivery) {
                first.ended(delivery);
                observer.ended(delivery);
            }

            @Override
            public boolean announcesDrops() {
                return first.announcesDrops();
            }
        };
    }

    /** Whether a send that ended like this was discarded by the drop policy. */
    static boolean isDrop(@Nullable Delivery delivery) {
        return delivery == Delivery.DROPPED || delivery == Delivery.REPLACED;
    }

    /** Returns a callback that completes the application's stage on a worker, where the stage's actions may block. */
    static SendCallback completing(CompletableFuture<Delivery> stage, Executor workers) {
        return delivery -> workers.execute(() -> stage.complete(delivery));
    }
}
