package io.cryo.internal.session.outbox;

import java.time.Duration;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Numbers the messages that expect an acknowledgement, and holds them until it comes. The numbers are consecutive, so a
 * ring buffer finds any message in one step, in whatever order the peer acknowledges. Guarded by the outbox's lock.
 */
final class AckTracker {
    private static final int SMALL_RING = 4;
    private static final double SAMPLE_WEIGHT = 0.2;

    /** The messages numbered from {@link #oldest} up to {@link #next}, with null for those that have ended. */
    private @Nullable OutgoingMessage[] ring = new OutgoingMessage[SMALL_RING];

    private long oldest;
    private long next;
    /** The messages from this number on have yet to be written to the current link. */
    private long resendFrom;
    /** A moving average of the time from a write to its acknowledgement; -1 before the first sample. */
    private double roundTripNanos = -1;

    long oldestNumber() {
        return oldest;
    }

    boolean isEmpty() {
        return oldest == next;
    }

    void skipNumber() {
        next++;
        advance();
    }

    void add(OutgoingMessage message) {
        if (next - oldest >= ring.length) {
            @Nullable OutgoingMessage[] larger = new OutgoingMessage[ring.length * 2];
            for (long number = oldest; number < next; number++) {
                larger[(int) (number & (larger.length - 1))] = ring[slot(number)];
            }
            ring = larger;
        }
        message.number = next;
        ring[slot(next++)] = message;
        resendFrom = next;
    }

    /** Removes and returns the message of that number, if it is awaited, and updates the round-trip time. */
    @Nullable
    OutgoingMessage acknowledge(long number, long now) {
        OutgoingMessage message = number >= oldest && number < next ? ring[slot(number)] : null;
        if (message != null) {
            ring[slot(number)] = null;
            advance();
            // A message that still waits to be resent was written to an earlier link, so its time is no round trip.
            if (number < resendFrom) {
                long sample = now - message.takenAt;
                roundTripNanos =
                        roundTripNanos < 0 ? sample : roundTripNanos + SAMPLE_WEIGHT * (sample - roundTripNanos);
            }
        }
        return message;
    }

    /**
     * Removes and returns the oldest message, if it gets no acknowledgement of its own and is older than the given one.
     */
    @Nullable
    OutgoingMessage pollImplied(OutgoingMessage acknowledged) {
        OutgoingMessage message = oldest < acknowledged.number ? ring[slot(oldest)] : null;
        if (message == null || !message.impliedByLaterAck) {
            return null;
        }
        ring[slot(oldest)] = null;
        advance();
        return message;
    }

    /** The oldest message, which is the next to time out, if it has been written to the current link. */
    @Nullable
    OutgoingMessage oldestWritten() {
        OutgoingMessage message = oldest < Math.min(next, resendFrom) ? ring[slot(oldest)] : null;
        return message == null || message.writing ? null : message;
    }

    /** Takes out the messages that were written to the current link before that time. */
    void expire(long writtenBefore, Consumer<OutgoingMessage> expired) {
        for (OutgoingMessage message = oldestWritten();
                message != null && message.writtenAt - writtenBefore <= 0;
                message = oldestWritten()) {
            ring[slot(oldest)] = null;
            advance();
            expired.accept(message);
        }
        if (isEmpty() && ring.length > SMALL_RING) {
            ring = new OutgoingMessage[SMALL_RING];
        }
    }

    void removeIf(Predicate<OutgoingMessage> matches, Consumer<OutgoingMessage> removed) {
        for (long number = oldest; number < next; number++) {
            OutgoingMessage message = ring[slot(number)];
            if (message != null && matches.test(message)) {
                ring[slot(number)] = null;
                removed.accept(message);
            }
        }
        advance();
    }

    /** Marks all held messages as needing to be written again, on a new link. */
    void rewind() {
        resendFrom = oldest;
    }

    boolean hasResend() {
        resendFrom = Math.max(resendFrom, oldest);
        while (resendFrom < next && ring[slot(resendFrom)] == null) {
            resendFrom++;
        }
        return resendFrom < next;
    }

    @Nullable
    OutgoingMessage pollResend() {
        return hasResend() ? ring[slot(resendFrom++)] : null;
    }

    Optional<Duration> roundTrip() {
        return roundTripNanos < 0 ? Optional.empty() : Optional.of(Duration.ofNanos(Math.round(roundTripNanos)));
    }

    private void advance() {
        while (oldest < next && ring[slot(oldest)] == null) {
            oldest++;
        }
    }

    private int slot(long number) {
        return (int) (number & (ring.length - 1));
    }
}
