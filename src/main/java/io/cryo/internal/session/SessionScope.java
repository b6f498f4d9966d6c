package io.cryo.internal.session;

import io.cryo.CryoSession;
import io.cryo.internal.http.ContainerLogin;
import io.cryo.internal.util.Host;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Tracks which session's callback the current thread is running. The CDI session scope is built on this. */
public final class SessionScope {
    private static final ThreadLocal<@Nullable Session> CURRENT = new ThreadLocal<>();

    private SessionScope() {}

    public static Optional<Session> current() {
        return Optional.ofNullable(CURRENT.get());
    }

    /**
     * Returns the real session, given either that or the CDI proxy that an application has injected. Code that keeps a
     * session must call this first, because the proxy means a different session in each callback.
     */
    public static Session resolve(CryoSession session) {
        if (session instanceof Session real) {
            return real;
        }
        String id = session.id();
        return current()
                .filter(current -> current.id().equals(id))
                .orElseThrow(
                        () -> new IllegalArgumentException("Not a session of this server: use the one from an event"));
    }

    static void run(Session session, @Nullable ContainerLogin login, Host host, Runnable task) {
        Session outer = CURRENT.get();
        CURRENT.set(session);
        try {
            if (login == null) {
                host.inRequestScope(task);
            } else {
                login.runAs(() -> host.inRequestScope(task));
            }
        } finally {
            // The entry is set to null and not removed. That is cheaper, and a null value keeps no class loader alive.
            CURRENT.set(outer);
        }
    }
}
