package io.cryo.internal.transport.websocket;

import io.cryo.internal.runtime.Log;
import jakarta.websocket.Session;
import java.lang.reflect.Field;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The container's idle timer, which heartbeats make needless, and which Tyrus sets anew for every message. */
final class IdleTimer {
    private static final Log LOG = Log.of(IdleTimer.class);
    private static final String TYRUS_SESSION = "org.glassfish.tyrus.core.TyrusSession";
    private static final Never NEVER = new Never();

    private IdleTimer() {}

    static void switchOff(Session session) {
        // At the default of 0, Tyrus still schedules its task.
        session.setMaxIdleTimeout(-1);
        if (!session.getClass().getName().equals(TYRUS_SESSION)) {
            return;
        }
        // That of Payara 6 does so at any timeout, on an executor that spends ten times the message's own cost on it.
        try {
            Field scheduler = session.getClass().getDeclaredField("service");
            scheduler.setAccessible(true);
            scheduler.set(session, NEVER);
        } catch (ReflectiveOperationException | RuntimeException otherVersion) {
            LOG.debug(() -> "This container's idle timer is out of reach: " + otherVersion);
        }
    }

    /** Starts no thread. Tyrus takes a null future for a timer that is not set. */
    private static final class Never extends ScheduledThreadPoolExecutor {
        Never() {
            super(0);
        }

        @Override
        public @Nullable ScheduledFuture<?> schedule(Runnable task, long delay, TimeUnit unit) {
            return null;
        }
    }
}
