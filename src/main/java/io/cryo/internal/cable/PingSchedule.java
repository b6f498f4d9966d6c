package io.cryo.internal.cable;

import io.cryo.internal.http.Request;
import io.cryo.internal.util.Timers;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.OptionalLong;

/** When a connection is pinged, and whether it answers. Used by the timer alone, except for {@link #onCommandReceived()}. */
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

    /** With zero patience no answer is demanded. */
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

    /** The time to put in a ping, if one is due. It rises even if the clock does not. */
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

    /** Any command counts as an answer. */
    void onCommandReceived() {
        awaitingAnswer = false;
    }

    boolean isUnanswered(long now) {
        return awaitingAnswer && now - answerDeadline >= 0;
    }
}
