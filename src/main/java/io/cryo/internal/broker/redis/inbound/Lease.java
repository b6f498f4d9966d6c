package io.cryo.internal.broker.redis.inbound;

import io.cryo.internal.util.Timers;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;

/** One unbroken hold on a lease, which the timer extends. Once it has lapsed, it never holds again. Thread-safe. */
final class Lease implements AutoCloseable {
    private static final Duration TIME = Duration.ofSeconds(6);
    private static final Duration RENEWAL = Duration.ofSeconds(1);

    private final Function<Duration, CompletionStage<Boolean>> claim;
    private final Timers timers;
    private final Timers.Cancellable renewals;

    /** Counted from before the claim, so that it passes here no later than at the broker. Guarded by this. */
    private long heldUntil;

    private Lease(Function<Duration, CompletionStage<Boolean>> claim, Timers timers, long claimedAt) {
        this.claim = claim;
        this.timers = timers;
        heldUntil = claimedAt + TIME.toNanos();
        renewals = timers.every(RENEWAL, this::renew);
    }

    /** Blocks, and throws if the broker is away. Empty if another holder has the lease. */
    static Optional<Lease> acquire(Function<Duration, CompletionStage<Boolean>> claim, Timers timers) {
        long claimedAt = timers.nanos();
        return claim.apply(TIME).toCompletableFuture().join()
                ? Optional.of(new Lease(claim, timers, claimedAt))
                : Optional.empty();
    }

    synchronized boolean isHeld() {
        return timers.nanos() - heldUntil < 0;
    }

    /** Under the lock, so that no renewal can follow the release. */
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

    /** Blocks until the broker has heard, so that another node can take over at once. If it is away, the lease runs out. */
    @Override
    public void close() {
        renewals.cancel();
        synchronized (this) {
            heldUntil = timers.nanos();
        }
        claim.apply(Duration.ZERO)
                .exceptionally(brokerIsAway -> false)
                .toCompletableFuture()
                .join();
    }
}
