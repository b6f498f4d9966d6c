package io.cryo.internal.session;

import io.cryo.internal.util.Timers;

/** Limits the messages and the bytes that one client may send in a second. Safe from any thread. */
final class RateLimits {
    private final Timers timers;
    private final TokenBucket messages;
    private final TokenBucket bytes;

    RateLimits(SessionSettings settings, Timers timers) {
        this.timers = timers;
        messages = new TokenBucket(settings.messagesPerSecond(), timers.nanos());
        bytes = new TokenBucket(settings.bytesPerSecond(), timers.nanos());
    }

    /** Counts one message of that size, and says whether both limits allow it. */
    synchronized boolean allow(int size) {
        long now = timers.nanos();
        return messages.tryTake(1, now) && bytes.tryTake(size, now);
    }

    /** Holds at most one second's allowance. A rate of zero means no limit. */
    private static final class TokenBucket {
        private final double perNano;
        private final double capacity;
        private double tokens;
        private long refilledAt;

        TokenBucket(long perSecond, long now) {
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
            // A full bucket lets any one message through and goes into debt. Otherwise a message larger than the
            // capacity could never pass.
            if (tokens < Math.min((double) amount, capacity)) {
                return false;
            }
            tokens -= (double) amount;
            return true;
        }
    }
}
