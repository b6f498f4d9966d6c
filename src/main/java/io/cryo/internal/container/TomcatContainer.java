package io.cryo.internal.container;

import jakarta.servlet.http.HttpServletRequest;
import jakarta.websocket.Session;
import java.lang.reflect.Method;
import java.util.List;
import java.util.Set;

/** Tomcat, and the servers that embed it. */
record TomcatContainer(ReflectiveAccess hooks) implements Container {
    @Override
    public String name() {
        return hooks.server();
    }

    @Override
    public SocketControl socketOf(HttpServletRequest request) {
        if (!ReflectiveAccess.ownsConnection(request)) {
            return SocketControl.NONE;
        }
        return hooks.<SocketControl>attempt(ReflectiveAccess.ABORT, () -> {
                    Object socket = ReflectiveAccess.get(
                            Containers.unwrapped(request), "request", "getCoyoteRequest()", "hook", "socketWrapper");
                    Method close = socket.getClass().getMethod("close");
                    return new SocketControl() {
                        @Override
                        public void abort() {
                            ReflectiveAccess.call(close, socket);
                        }

                        /** Closed from another thread, an upgraded connection would keep its socket until the peer sends. */
                        @Override
                        public void finishOutput() {
                            abort();
                        }
                    };
                })
                .orElse(SocketControl.NONE);
    }

    @Override
    public boolean mayHoldReadingThread() {
        return true;
    }

    @Override
    public boolean boundsAnnotatedEndpoint() {
        return true;
    }

    /**
     * To pass on whole messages, Tomcat would give every connection a buffer of the largest message's size from the
     * start. So the endpoint takes the parts, joins them, and calls its decoder itself.
     */
    @Override
    public void bound(AnnotatedConnection connection) {
        Session session = connection.session();
        List.copyOf(session.getMessageHandlers()).forEach(session::removeMessageHandler);
        connection.addPartialHandlers();
    }

    @Override
    public Set<String> groupsOf(HttpServletRequest request) {
        return hooks.attempt("list a user's groups", () -> {
                    Object principal = ReflectiveAccess.get(Containers.unwrapped(request), "request", "getPrincipal()");
                    return principal.getClass().getSimpleName().equals("GenericPrincipal")
                            ? Set.copyOf(List.of((String[]) ReflectiveAccess.get(principal, "getRoles()")))
                            : Set.<String>of();
                })
                .orElse(Set.of());
    }
}
