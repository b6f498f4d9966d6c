package io.cryo.internal.broker.redis;

import io.cryo.internal.broker.Retention;
import io.cryo.internal.broker.WatchedSelectors;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicReference;

/**
 * What a broker's successive links share.
 *
 * @param timeout the silence after which a connection counts as dead
 * @param evictionPolicy the one that was seen last, so that each is warned of once
 */
record ConnectionContext(
        RedisConnector connector,
        Format format,
        Retention retention,
        Timeline timeline,
        WatchedSelectors watches,
        Duration timeout,
        AtomicReference<String> evictionPolicy) {
    private static final int FEWEST_BEATS = 5;
    private static final long LONGEST_BEAT_MILLIS = 1000;

    /** The time between heartbeats. */
    Duration beat() {
        return Duration.ofMillis(Math.max(1, Math.min(LONGEST_BEAT_MILLIS, timeout.toMillis() / FEWEST_BEATS)));
    }

    long beatsPerTimeout() {
        return Math.max(FEWEST_BEATS, timeout.dividedBy(beat()));
    }
}
