package io.cryo.internal.cable;

import io.cryo.internal.http.Request;
import io.cryo.internal.util.Timers;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.OptionalLong;

/**
 * Tracks when a connection's next ping is due, and whether the client has answered in time. Only the timer thread uses
 * it, except for {@link #onCommandReceived()}.
 */
final class PingSchedule {
    private static final long MIN_ASKED_SECONDS = 1;
    private static final long MAX_ASKED_SECONDS = 60;

    private final Timers timers;
    private final long intervalNanos;
    private final long pongTimeoutNanos;
    private final ChronoUnit unit;

    private long nextAt;
    private long lastStamp;
    private long answerDeadline;
    private volatile boolean awaitingAnswer;

    /** The client may choose the interval and the unit of time in its URL. A zero timeout requires no pongs. */
    PingSchedule(Timers timers, Request request, Duration interval, Duration pongTimeout) {
        this.timers = timers;
        intervalNanos = request.parameter("pi")
                .filter(seconds -> seconds.matches("[0-9]{1,9}"))
                .map(seconds -> Math.max(MIN_ASKED_SECONDS, Math.min(Long.parseLong(seconds), MAX_ASKED_SECONDS)))
                .map(Duration::ofSeconds)
                .orElse(interval)
                .toNanos();
        pongTimeoutNanos = pongTimeout.toNanos();
        unit = switch (request.parameter("ptp").orElse("s")) {
            case "ms" -> ChronoUnit.MILLIS;
            case "ns" -> ChronoUnit.NANOS;
            default -> ChronoUnit.SECONDS;
        };
        nextAt = timers.nanos() + intervalNanos;
    }

    /** Returns the timestamp for a ping if one is due. Timestamps always rise, even if the clock does not. */
    OptionalLong due(long now) {
        if (now - nextAt < 0) {
            return OptionalLong.empty();
        }
        nextAt = now + intervalNanos;
        if (pongTimeoutNanos > 0 && !awaitingAnswer) {
            answerDeadline = now + pongTimeoutNanos;
            awaitingAnswer = true;
        }
        lastStamp = Math.max(lastStamp + 1, unit.between(Instant.EPOCH, timers.now()));
        return OptionalLong.of(lastStamp);
    }

    /** Counts any command from the client as the answer to the last ping. */
    void onCommandReceived() {
        awaitingAnswer = false;
    }

    /** Returns when the next ping is due, or the answer to the last one if that is sooner. */
    long nextDeadline() {
        return awaitingAnswer && answerDeadline - nextAt < 0 ? answerDeadline : nextAt;
    }

    boolean isUnanswered(long now) {
        return awaitingAnswer && now - answerDeadline >= 0;
    }
}
