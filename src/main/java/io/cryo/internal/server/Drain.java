package io.cryo.internal.server;

import io.cryo.internal.session.Session;
import io.cryo.internal.session.SessionEnd;
import io.cryo.internal.util.Timers;
import java.time.Duration;
import java.util.List;

/** Closes sessions evenly over a window, so that their clients do not all reconnect at once. */
final class Drain {
    private static final Duration STEP = Duration.ofMillis(50);

    private final List<Session> sessions;
    private final Duration window;
    private final Timers timers;
    private final long startedAt;

    private Drain(List<Session> sessions, Duration window, Timers timers) {
        this.sessions = sessions;
        this.window = window;
        this.timers = timers;
        startedAt = timers.nanos();
    }

    static void start(List<Session> sessions, Duration window, Timers timers) {
        new Drain(sessions, window, timers).closeFrom(0);
    }

    private void closeFrom(int first) {
        long elapsed = timers.nanos() - startedAt;
        double share = elapsed >= window.toNanos() ? 1 : (double) elapsed / window.toNanos();
        int due = (int) Math.ceil(share * sessions.size());
        sessions.subList(first, due).forEach(session -> session.close(SessionEnd.DRAINED));
        if (due < sessions.size()) {
            timers.after(STEP, () -> closeFrom(due));
        }
    }
}
