package io.cryo.internal.container;

import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.WebConnection;
import jakarta.websocket.Session;
import java.lang.reflect.Method;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.stream.Collectors;

/**
 * Undertow, the web container of WildFly and JBoss EAP. Its I/O threads each serve many connections, and it reads on
 * while a worker is busy, so a connection is paused by suspending its channel and never by holding a thread.
 *
 * <p>It cannot bound an annotated endpoint's messages: it does not check the size of a whole text, and it starts to read
 * before {@code @OnOpen} has set any limit.
 */
record UndertowContainer(ReflectiveAccess hooks) implements Container {
    private static final String PAUSE = "pause a client that is ahead of its handler";

    @Override
    public String name() {
        return hooks.server();
    }

    /** Undertow refuses to suspend a request from the outset if any filter in its chain is not asynchronous. */
    @Override
    public void allowAsync(HttpServletRequest request) {
        if (!request.isAsyncSupported()) {
            hooks.attempt("serve HTTP behind a filter that is not asynchronous", () -> {
                Class<?> type = ReflectiveAccess.classNear(
                        Containers.unwrapped(request), "io.undertow.servlet.handlers.ServletRequestContext");
                Object context = type.getMethod("requireCurrent").invoke(null);
                type.getMethod("setAsyncSupported", boolean.class).invoke(context, true);
                return context;
            });
        }
    }

    @Override
    public SocketControl socketOf(HttpServletRequest request) {
        if (!ReflectiveAccess.ownsConnection(request)) {
            return SocketControl.NONE;
        }
        return hooks.<SocketControl>attempt(ReflectiveAccess.ABORT, () -> {
                    Object connection =
                            ReflectiveAccess.get(Containers.unwrapped(request), "getExchange()", "getConnection()");
                    Executor ioThread = (Executor) ReflectiveAccess.get(connection, "getIoThread()");
                    Method close = connection.getClass().getMethod("close");
                    return () -> ioThread.execute(() -> ReflectiveAccess.call(close, connection));
                })
                .orElse(SocketControl.NONE);
    }

    /**
     * Adds a way to resume reading. Undertow suspends reading by itself when a listener returns with input left, but
     * never resumes it.
     */
    @Override
    public SocketControl socketOf(WebConnection connection, SocketControl ofRequest) {
        return hooks.<SocketControl>attempt(PAUSE, () -> {
                    Object source = ReflectiveAccess.get(connection, "channel", "getSourceChannel()");
                    Method wakeUp = source.getClass().getMethod("wakeupReads");
                    return new Pausable(
                            ofRequest,
                            (Executor) ReflectiveAccess.get(source, "getIoThread()"),
                            () -> {},
                            () -> ReflectiveAccess.call(wakeUp, source));
                })
                .orElse(ofRequest);
    }

    @Override
    public SocketControl adopt(Session session, SocketControl ofRequest) {
        return hooks.<SocketControl>attempt(PAUSE, () -> {
                    Object channel = ReflectiveAccess.get(session, "getWebSocketChannel()");
                    Executor ioThread = (Executor) ReflectiveAccess.get(channel, "getIoThread()");
                    Method suspend = channel.getClass().getMethod("suspendReceives");
                    Method resume = channel.getClass().getMethod("resumeReceives");
                    // Run the handlers on the I/O thread. WildFly would queue each message for a worker, without a
                    // bound, and our handlers never block.
                    Object handler = ReflectiveAccess.get(session, "frameHandler");
                    ReflectiveAccess.field(handler.getClass(), "executor")
                            .set(handler, (Executor) task -> runOn(ioThread, task));
                    SocketControl socket = new Pausable(
                            ofRequest,
                            ioThread,
                            () -> ReflectiveAccess.call(suspend, channel),
                            () -> ReflectiveAccess.call(resume, channel));
                    return hooks.<SocketControl>attempt(
                                    ReflectiveAccess.GATHER,
                                    () -> new GatheringSocket(socket, new UndertowOutput(channel), 2))
                            .orElse(socket);
                })
                .orElse(ofRequest);
    }

    private static void runOn(Executor ioThread, Runnable task) {
        if (Thread.currentThread().equals(ioThread)) {
            task.run();
        } else {
            ioThread.execute(task);
        }
    }

    @Override
    public Set<String> groupsOf(HttpServletRequest request) {
        return hooks.attempt("list a user's groups", () -> {
                    Object account = ReflectiveAccess.get(
                            Containers.unwrapped(request),
                            "getExchange()",
                            "getSecurityContext()",
                            "getAuthenticatedAccount()");
                    return ((Set<?>) ReflectiveAccess.get(account, "getRoles()"))
                            .stream().map(Object::toString).collect(Collectors.toSet());
                })
                .orElse(Set.of());
    }

    /** A socket whose reading is switched on its I/O thread, since the caller may hold a lock that Undertow waits for. */
    private record Pausable(SocketControl socket, Executor ioThread, Runnable suspend, Runnable resume)
            implements SocketControl {
        @Override
        public void abort() {
            socket.abort();
        }

        @Override
        public boolean setReading(boolean reading) {
            ioThread.execute(reading ? resume : suspend);
            return true;
        }
    }
}
