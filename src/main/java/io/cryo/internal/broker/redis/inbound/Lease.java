package io.cryo.internal.broker.redis.inbound;

import io.cryo.internal.util.Timers;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;

/**
 * A lease that this node holds, and that a timer keeps extending. Once it has run out this object stays expired,
 * because another node may have held the lease meanwhile. Thread-safe.
 */
final class Lease implements AutoCloseable {
    private static final Duration TIME = Duration.ofSeconds(6);
    private static final Duration RENEWAL = Duration.ofSeconds(1);

    private final Function<Duration, CompletionStage<Boolean>> claim;
    private final Timers timers;
    private final Timers.Cancellable renewals;

    /**
     * When the lease ends. It is measured from before the claim was sent, so that it ends here no later than at the
     * broker. Guarded by this.
     */
    private long heldUntil;

    private Lease(Function<Duration, CompletionStage<Boolean>> claim, Timers timers, long claimedAt) {
        this.claim = claim;
        this.timers = timers;
        heldUntil = claimedAt + TIME.toNanos();
        renewals = timers.every(RENEWAL, this::renew);
    }

    /** Tries to take the lease; empty if another holder has it. It blocks, and throws if the broker is unavailable. */
    static Optional<Lease> acquire(Function<Duration, CompletionStage<Boolean>> claim, Timers timers) {
        long claimedAt = timers.nanos();
        return claim.apply(TIME).toCompletableFuture().join()
                ? Optional.of(new Lease(claim, timers, claimedAt))
                : Optional.empty();
    }

    synchronized boolean isHeld() {
        return timers.nanos() - heldUntil < 0;
    }

    /**
     * Extends the lease. The claim is sent under the lock, so that it cannot come after the one by which {@link #close}
     * gives the lease up.
     */
    private synchronized void renew() {
        long claimedAt = timers.nanos();
        if (isHeld()) {
            claim.apply(TIME).thenAccept(granted -> extend(granted ? claimedAt + TIME.toNanos() : claimedAt));
        }
    }

    private synchronized void extend(long until) {
        if (isHeld()) {
            heldUntil = until;
        }
    }

    /**
     * Gives the lease up, and blocks until the broker has confirmed that, so that another node can take over at once.
     * If the broker is unavailable, the lease simply runs out.
     */
    @Override
    public void close() {
        renewals.cancel();
        synchronized (this) {
            heldUntil = timers.nanos();
        }
        claim.apply(Duration.ZERO)
                .exceptionally(brokerUnavailable -> false)
                .toCompletableFuture()
                .join();
    }
}
