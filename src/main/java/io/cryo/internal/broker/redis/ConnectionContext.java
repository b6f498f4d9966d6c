package io.cryo.internal.broker.redis;

import io.cryo.internal.broker.Retention;
import io.cryo.internal.broker.WatchedSelectors;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicReference;

/**
 * What a broker's successive {@link MasterConnection}s share.
 *
 * @param timeout how long Redis may be silent before a connection counts as dead
 * @param evictionPolicy the {@code maxmemory-policy} that was seen last, so that the warning about a policy is logged
 *     only once
 */
record ConnectionContext(
        RedisConnector connector,
        RedisFormat format,
        Retention retention,
        RollbackDetector rollbacks,
        FreshEpochs freshEpochs,
        WatchedSelectors watches,
        Duration timeout,
        AtomicReference<String> evictionPolicy) {
    private static final int MIN_HEARTBEATS = 5;
    private static final long MAX_INTERVAL_MILLIS = 1000;

    /** The time between heartbeats. */
    Duration heartbeatInterval() {
        return Duration.ofMillis(Math.max(1, Math.min(MAX_INTERVAL_MILLIS, timeout.toMillis() / MIN_HEARTBEATS)));
    }

    long heartbeatsPerTimeout() {
        return Math.max(MIN_HEARTBEATS, timeout.dividedBy(heartbeatInterval()));
    }
}
