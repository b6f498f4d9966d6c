package io.cryo.internal.container;

import io.cryo.internal.util.Log;
import jakarta.servlet.ServletContext;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.websocket.Session;
import java.security.Principal;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import javax.security.auth.Subject;
import org.jspecify.annotations.Nullable;

/** GlassFish and Payara: Tyrus on Grizzly. */
final class GlassFishContainer implements Container {
    private static final Log LOG = Log.of(GlassFishContainer.class);
    private static final String BUFFER_PARAMETER = "org.glassfish.tyrus.servlet.incoming-buffer-size";
    private static final int DEFAULT_BUFFER = 4 << 20;
    private static final NoTimer NO_TIMER = new NoTimer();

    private final ReflectiveAccess hooks;
    private final Optional<TyrusFragmentLimit> fragmentLimit;

    GlassFishContainer(ReflectiveAccess hooks, Optional<Object> webSockets) {
        this.hooks = hooks;
        fragmentLimit = webSockets.flatMap(found -> hooks.attempt(
                "bound fragmented messages on an annotated endpoint", () -> new TyrusFragmentLimit(found)));
    }

    @Override
    public String name() {
        return hooks.server();
    }

    @Override
    public boolean boundsAnnotatedEndpoint() {
        return fragmentLimit.isPresent();
    }

    @Override
    public void bound(AnnotatedConnection connection) {
        fragmentLimit.orElseThrow().apply(connection);
    }

    /**
     * Warns if Tyrus's buffer is too small. Tyrus reads that limit before any of our code runs, so we cannot set it
     * here. The library's {@code web-fragment.xml} sets it to fit the default message size.
     */
    @Override
    public void checkMessageLimit(ServletContext context, long maxMessageSize) {
        String given = context.getInitParameter(BUFFER_PARAMETER);
        long buffer = given == null ? DEFAULT_BUFFER : Long.parseLong(given.strip());
        if (buffer <= maxMessageSize) {
            LOG.warn("This container closes with 1011 on a frame above " + buffer
                    + " bytes, which is within cryo.max-message-size. Set the context parameter " + BUFFER_PARAMETER
                    + " to " + (maxMessageSize + (1 << 20)) + " in web.xml, or set cryo.transport=direct");
        }
    }

    @Override
    public SocketControl socketOf(HttpServletRequest request) {
        return !ReflectiveAccess.ownsConnection(request)
                ? SocketControl.NONE
                : hooks.<SocketControl>attempt(
                                ReflectiveAccess.ABORT, () -> new GlassFishSocket(Containers.unwrapped(request)))
                        .orElse(SocketControl.NONE);
    }

    /**
     * Switches off the session's idle timer, and adds gathered writes. Payara 6 schedules that timer anew for every
     * message, whatever the timeout is, at ten times the cost of the message itself. Our heartbeats make the timer
     * needless.
     */
    @Override
    public SocketControl adopt(Session session, SocketControl ofRequest) {
        hooks.attempt("switch off the idle timer that is set anew for each message", () -> {
            ReflectiveAccess.field(session.getClass(), "service").set(session, NO_TIMER);
            return NO_TIMER;
        });
        return hooks.<SocketControl>attempt(
                        ReflectiveAccess.GATHER, () -> new GatheringSocket(ofRequest, new TyrusOutput(session), 2))
                .orElse(ofRequest);
    }

    @Override
    public boolean mayHoldReadingThread() {
        return true;
    }

    @Override
    public Set<String> groupsOf(HttpServletRequest request) {
        return hooks.attempt("list a user's groups", () -> {
                    Class<?> security = Class.forName(
                            "com.sun.enterprise.security.SecurityContext",
                            true,
                            Thread.currentThread().getContextClassLoader());
                    Subject caller = (Subject) ReflectiveAccess.get(
                            security.getMethod("getCurrent").invoke(null), "getSubject()");
                    return caller.getPrincipals().stream()
                            .filter(principal ->
                                    principal.getClass().getSimpleName().contains("Group"))
                            .map(Principal::getName)
                            .collect(Collectors.toSet());
                })
                .orElse(Set.of());
    }

    /**
     * A scheduler that schedules nothing and starts no thread. Tyrus treats the null future as a timer that is not set.
     */
    private static final class NoTimer extends ScheduledThreadPoolExecutor {
        NoTimer() {
            super(0);
        }

        @Override
        public @Nullable ScheduledFuture<?> schedule(Runnable task, long delay, TimeUnit unit) {
            return null;
        }
    }
}
