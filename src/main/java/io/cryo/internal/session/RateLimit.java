package io.cryo.internal.session;

/** A token bucket that holds one second's allowance. Not thread-safe. */
final class RateLimit {
    private final double perNano;
    private final double capacity;
    private double tokens;
    private long refilledAt;

    /** A rate of zero means no limit. */
    RateLimit(long perSecond, long now) {
        perNano = perSecond / 1e9;
        capacity = (double) perSecond;
        tokens = capacity;
        refilledAt = now;
    }

    boolean tryTake(long amount, long now) {
        if (capacity == 0) {
            return true;
        }
        tokens = Math.min(capacity, tokens + (now - refilledAt) * perNano);
        refilledAt = now;
        // A full bucket lets any one message through, on credit, or a large one could never pass.
        if (tokens < Math.min((double) amount, capacity)) {
            return false;
        }
        tokens -= (double) amount;
        return true;
    }
}
