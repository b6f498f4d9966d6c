package io.cryo.internal.transport.websocket;

import io.cryo.internal.runtime.Log;
import jakarta.websocket.Session;
import java.io.IOException;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.net.Socket;
import java.util.Optional;

/** Reaches the socket beneath a connection on Liberty, which is slow to give up on a stalled peer, or never does. */
public final class LibertySocket implements SocketControl {
    private static final Log LOG = Log.of(LibertySocket.class);
    private static final String TCP_LINK = "TCPConnLink";

    private final Object tcpLink;
    private final Socket socket;

    private LibertySocket(Object tcpLink) throws ReflectiveOperationException {
        this.tcpLink = tcpLink;
        socket = (Socket) call(call(tcpLink, "getSocketIOChannel"), "getSocket");
    }

    public static boolean owns(Object containerObject) {
        return containerObject.getClass().getName().startsWith("com.ibm.ws.");
    }

    /** Of a servlet upgrade's connection. Empty on any other container, or on a version that is built otherwise. */
    public static Optional<SocketControl> ofUpgraded(Object webConnection) {
        return reach(webConnection, start -> call(start, "getDeviceConnLink"));
    }

    static Optional<SocketControl> of(Session session) {
        return reach(session, start -> field(webSocketLinkOf(start), "deviceConnLink"));
    }

    static Object webSocketLinkOf(Object session) throws ReflectiveOperationException {
        return field(call(session, "getSessionImpl"), "connLink");
    }

    private interface Step {
        Object from(Object start) throws ReflectiveOperationException;
    }

    private static Optional<SocketControl> reach(Object start, Step toLink) {
        if (!owns(start)) {
            return Optional.empty();
        }
        try {
            Object link = toLink.from(start);
            // TLS is a link of its own, above that of TCP.
            if (!link.getClass().getSimpleName().equals(TCP_LINK)) {
                link = call(link, "getDeviceLink");
            }
            return Optional.of(new LibertySocket(link));
        } catch (ReflectiveOperationException | RuntimeException otherVersion) {
            LOG.debug(() -> "This container's sockets are out of reach: " + otherVersion);
            return Optional.empty();
        }
    }

    private static Object call(Object owner, String getter) throws ReflectiveOperationException {
        return owner.getClass().getMethod(getter).invoke(owner);
    }

    static Object field(Object owner, String name) throws ReflectiveOperationException {
        Field field = owner.getClass().getDeclaredField(name);
        field.setAccessible(true);
        return field.get(owner);
    }

    /** Shutting the socket down fails Liberty's pending write, upon which it usually closes the connection. */
    @Override
    public void release() {
        try {
            socket.setSoLinger(true, 0);
            socket.shutdownInput();
            socket.shutdownOutput();
        } catch (IOException closed) {
            LOG.debug(() -> "Releasing a socket failed: " + closed);
        }
    }

    /**
     * Liberty does not always close an upgraded connection whose write has failed. Closing just the socket would leave
     * its descriptor to a selector that may sleep for minutes, and the connection counted as open.
     */
    @Override
    public void forget() {
        if (socket.isClosed() || !socket.isOutputShutdown()) {
            return;
        }
        try {
            Method connection = tcpLink.getClass().getMethod("getVirtualConnection");
            tcpLink.getClass()
                    .getMethod("close", connection.getReturnType(), Exception.class)
                    .invoke(tcpLink, connection.invoke(tcpLink), null);
        } catch (ReflectiveOperationException | RuntimeException failure) {
            LOG.debug(() -> "Closing a connection failed: " + failure);
        }
    }
}
