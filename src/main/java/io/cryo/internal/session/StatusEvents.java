package io.cryo.internal.session;

import io.cryo.SessionStats;
import io.cryo.StatsReported;
import io.cryo.WritabilityChanged;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Fires a session's {@link StatsReported} and {@link WritabilityChanged} events. At most one of each kind is queued at
 * a time, so they cannot pile up behind a slow application.
 */
final class StatusEvents {
    private final Session session;
    private final SessionContext context;

    private final AtomicBoolean writabilityPending = new AtomicBoolean();
    /** What the application was last told. Only callbacks use this. */
    private boolean reportedWritable = true;
    /** Used by the timer alone. */
    private long nextStatsAt;

    private volatile boolean statsPending;

    StatusEvents(Session session, SessionContext context) {
        this.session = session;
        this.context = context;
        scheduleStats(context.timers().nanos());
    }

    private void scheduleStats(long now) {
        nextStatsAt = now + context.settings().keepAliveInterval().toNanos();
    }

    void tick(long now) {
        if (now - nextStatsAt >= 0 && !statsPending) {
            scheduleStats(now);
            statsPending = true;
            session.submit(this::reportStats);
        }
        session.tickAt(nextStatsAt);
    }

    private void reportStats() {
        statsPending = false;
        SessionStats stats = session.stats();
        stats.roundTrip().ifPresent(time -> context.meters().roundTrip().accept(time.toNanos()));
        session.fire(new StatsReported(session, stats));
    }

    void onWritabilityChanged() {
        if (!writabilityPending.getAndSet(true)) {
            session.submit(this::reportWritability);
        }
    }

    private void reportWritability() {
        writabilityPending.set(false);
        boolean writable = !session.outbox().isThrottled();
        // The state has changed and changed back since the last event. A sender may have seen the state in between and
        // be waiting for it to end, so both changes are reported.
        if (writable == reportedWritable) {
            session.fire(new WritabilityChanged(session, !writable));
        }
        reportedWritable = writable;
        session.fire(new WritabilityChanged(session, writable));
    }
}
