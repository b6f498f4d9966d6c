package io.cryo.internal.session.outbox;

import io.cryo.Delivery;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * Hears, exactly once, how a send ended. It runs outside the outbox's lock on whichever thread ended the send, which
 * may be the sender's or a transport's, so it never blocks or runs application code.
 */
@FunctionalInterface
public interface SendCallback {
    void ended(Delivery delivery);

    /** Whether it tells the peer of a drop. Nothing behind the dropped message is then written until it has run. */
    default boolean announcesDrops() {
        return false;
    }

    /** A receipt that tells this one and then an observer. */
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

    /** Completes a stage that the application holds, on a thread where its actions may block. */
    static SendCallback completing(CompletableFuture<Delivery> stage, Executor workers) {
        return delivery -> workers.execute(() -> stage.complete(delivery));
    }
}
