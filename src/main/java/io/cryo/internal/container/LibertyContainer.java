package io.cryo.internal.container;

import jakarta.servlet.ServletOutputStream;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.WebConnection;
import jakarta.websocket.Session;
import java.io.IOException;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntConsumer;
import javax.security.auth.Subject;

/** Open Liberty and WebSphere Liberty. */
final class LibertyContainer implements Container {
    private static final List<String> HANDLER_FLAGS =
            List.of("annotatedBinaryMethodPresent", "annotatedTextMethodPresent", "annotatedPongMethodPresent");

    private final ReflectiveAccess hooks;
    private final Optional<HandlerFlags> handlerFlags;

    /**
     * The fields that lead from a session to Liberty's flags for annotated methods. While those flags are set, Liberty
     * refuses to add a handler for partial messages.
     */
    private record HandlerFlags(Method sessionImpl, Field link, Field reader, List<Field> flags) {
        static HandlerFlags find(Object webSockets) throws ReflectiveOperationException {
            Method sessionImpl = ReflectiveAccess.classNear(webSockets, "com.ibm.ws.wsoc.external.SessionExt")
                    .getMethod("getSessionImpl");
            Field link = ReflectiveAccess.field(sessionImpl.getReturnType(), "connLink");
            Field reader = ReflectiveAccess.field(link.getType(), "linkRead");
            List<Field> flags = new ArrayList<>();
            for (String name : HANDLER_FLAGS) {
                flags.add(ReflectiveAccess.field(reader.getType(), name));
            }
            return new HandlerFlags(sessionImpl, link, reader, flags);
        }

        void clear(Session session) throws ReflectiveOperationException {
            Object owner = reader.get(link.get(sessionImpl.invoke(session)));
            for (Field flag : flags) {
                flag.setBoolean(owner, false);
            }
        }
    }

    LibertyContainer(ReflectiveAccess hooks, Optional<Object> webSockets) {
        this.hooks = hooks;
        handlerFlags = webSockets.flatMap(found ->
                hooks.attempt("bound fragmented messages on an annotated endpoint", () -> HandlerFlags.find(found)));
    }

    @Override
    public String name() {
        return hooks.server();
    }

    @Override
    public SocketControl socketOf(WebConnection connection, SocketControl ofRequest) {
        return hooks.<SocketControl>attempt(
                        ReflectiveAccess.ABORT,
                        () -> new LibertySocket(ReflectiveAccess.get(connection, "getDeviceConnLink()")))
                .orElse(ofRequest);
    }

    @Override
    public SocketControl adopt(Session session, SocketControl ofRequest) {
        return hooks.<SocketControl>attempt(ReflectiveAccess.ABORT, () -> {
                    Object link = ReflectiveAccess.get(session, "getSessionImpl()", "connLink");
                    SocketControl socket = new LibertySocket(ReflectiveAccess.get(link, "deviceConnLink"));
                    // Only releasing the socket ends a gathered write to a stalled peer, so this hook needs that one.
                    // Even one message is cheaper here than through Liberty's asynchronous send.
                    return hooks.<SocketControl>attempt(
                                    ReflectiveAccess.GATHER,
                                    () -> new GatheringSocket(socket, new LibertyOutput(link), 1))
                            .orElse(socket);
                })
                .orElse(ofRequest);
    }

    /**
     * Blocking the thread is also the only way to pause on Liberty, which discards input that a callback leaves unread.
     */
    @Override
    public boolean mayHoldReadingThread() {
        return true;
    }

    @Override
    public boolean readsOnByItself() {
        return true;
    }

    /**
     * Liberty sends a write without blocking only if it fills the output buffer. So this sets the buffer's size to the
     * size of each write.
     */
    @Override
    public Optional<IntConsumer> flushThreshold(ServletOutputStream output) {
        return hooks.attempt("write to an upgraded connection without blocking", () -> {
            Object buffer = ReflectiveAccess.get(output, "getBufferHelper()");
            Field threshold = ReflectiveAccess.field(buffer.getClass(), "amountToBuffer");
            try {
                // The first use sets the buffer up, and would undo a size that was set before.
                output.flush();
            } catch (IOException ignored) {
                // The peer has gone, which the first write will report.
            }
            return size -> {
                try {
                    threshold.setInt(buffer, size);
                } catch (IllegalAccessException impossible) {
                    throw new IllegalStateException(impossible);
                }
            };
        });
    }

    @Override
    public boolean boundsAnnotatedEndpoint() {
        return handlerFlags.isPresent();
    }

    /**
     * For a method that takes whole messages, Liberty checks each frame's size but joins fragments without a limit. It
     * gives the fragments to a partial handler if there is one, while whole messages still go to the annotated method.
     */
    @Override
    public void bound(AnnotatedConnection connection) {
        try {
            handlerFlags.orElseThrow().clear(connection.session());
        } catch (ReflectiveOperationException probedAtTheStart) {
            throw new IllegalStateException(probedAtTheStart);
        }
        connection.addPartialHandlers();
    }

    @Override
    public Set<String> groupsOf(HttpServletRequest request) {
        return hooks.attempt("list a user's groups", () -> {
                    Class<?> subjects = Class.forName(
                            "com.ibm.websphere.security.auth.WSSubject",
                            true,
                            Thread.currentThread().getContextClassLoader());
                    Set<String> groups = new HashSet<>();
                    if (subjects.getMethod("getCallerSubject").invoke(null) instanceof Subject caller) {
                        for (Object credential : caller.getPublicCredentials()) {
                            if (credential.getClass().getSimpleName().equals("WSCredentialImpl")) {
                                // Each has the form group:<realm>/<name>.
                                String prefix = "group:" + ReflectiveAccess.get(credential, "getRealmName()") + "/";
                                ((List<?>) ReflectiveAccess.get(credential, "getGroupIds()"))
                                        .forEach(id -> groups.add(id.toString().replace(prefix, "")));
                            }
                        }
                    }
                    return groups;
                })
                .orElse(Set.of());
    }
}
