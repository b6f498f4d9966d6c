package io.cryo.internal.broker.redis;

import io.cryo.internal.broker.RandomIds;
import io.cryo.internal.util.Timers;
import java.time.Duration;
import java.util.List;

/**
 * Detects that Redis has gone back in time, as after a failover, a restored snapshot or a flush. It remembers what
 * Redis last confirmed to this node, and every script call carries those numbers. So the first call after a rollback
 * finds it, whatever the cause and whether or not a connection broke. The script then starts a new era, in which every
 * topic has a new epoch. One detector serves all successive connections. Thread-safe.
 */
final class RollbackDetector {
    /**
     * The number of fields at the end of every reply: the era, this node's write count, and the time if the call raised
     * that count.
     */
    static final int REPLY_FIELDS = 3;

    private static final Duration SHORTEST_LIFE = Duration.ofMinutes(1);
    /** A count above any real one. Sending it makes the script start a new era. */
    private static final long NEVER_REACHED = 1L << 52;

    final String nodeId = RandomIds.next();
    /** How long Redis keeps the state, and a node's count in it, without a heartbeat. */
    final Duration stateLife;

    private final Timers timers;

    private long era;
    /** How many script calls of this node have stored messages or were heartbeats, as Redis has counted them. */
    private long count;
    /** The time of this node's last stored message in this era, by Redis's clock. */
    private long publishedAtMillis;

    private long countedAtNanos;

    RollbackDetector(Duration keepPosition, Timers timers) {
        this.timers = timers;
        stateLife = keepPosition.compareTo(SHORTEST_LIFE) > 0 ? keepPosition : SHORTEST_LIFE;
        countedAtNanos = timers.nanos();
    }

    /**
     * The three numbers to send with a call. After a long disconnection they are all 0, because the node's count in
     * Redis may have expired.
     */
    synchronized List<Long> arguments() {
        return isOutdated() ? List.of(0L, 0L, 0L) : List.of(era, count, publishedAtMillis);
    }

    /**
     * Records the last fields of a reply, and says whether they show another era. Replies must be given in their order.
     */
    synchronized boolean record(List<byte[]> fields, boolean isPublish) {
        long replyEra = Long.parseLong(RedisFormat.text(fields.get(0)));
        long replyCount = Long.parseLong(RedisFormat.text(fields.get(1)));
        long countedAtMillis = Long.parseLong(RedisFormat.text(fields.get(2)));
        if (replyEra == 0) {
            return false;
        }
        boolean changed = replyEra != era;
        if (changed || isOutdated()) {
            era = replyEra;
            count = 0;
            publishedAtMillis = 0;
        }
        // Calls that were sent before the store went back carried a count that it still had, so only their replies
        // show the loss. The next call then claims a count that makes the script start an era.
        boolean wentBack = replyCount < count + (countedAtMillis > 0 ? 1 : 0);
        count = wentBack ? NEVER_REACHED : replyCount;
        if (countedAtMillis > 0) {
            countedAtNanos = timers.nanos();
            publishedAtMillis = isPublish ? countedAtMillis : publishedAtMillis;
        }
        return changed;
    }

    private boolean isOutdated() {
        return timers.nanos() - countedAtNanos > stateLife.toNanos() / 2;
    }
}
