package io.cryo.internal.session;

import io.cryo.CryoSession;
import io.cryo.internal.http.ContainerLogin;
import io.cryo.internal.util.Host;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Which session's callback this thread is running. */
public final class SessionScope {
    private static final ThreadLocal<@Nullable Session> CURRENT = new ThreadLocal<>();

    private SessionScope() {}

    public static Optional<Session> current() {
        return Optional.ofNullable(CURRENT.get());
    }

    /** The real session behind one that may be the injected proxy. Any API that keeps a session calls this first. */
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
            // A null value pins no class loader, and is cheaper than removing the entry.
            CURRENT.set(outer);
        }
    }
}
