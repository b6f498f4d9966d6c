package io.cryo.internal.container;

import io.cryo.internal.util.Log;
import java.io.IOException;
import java.lang.reflect.Method;
import java.net.Socket;

/**
 * The socket beneath a connection on Liberty. Liberty closes the socket of a peer that has stopped reading late or
 * never, so we have to.
 */
final class LibertySocket implements SocketControl {
    private static final Log LOG = Log.of(LibertySocket.class);

    private final Object tcpLink;
    private final Socket socket;

    LibertySocket(Object deviceLink) throws ReflectiveOperationException {
        // TLS is a link of its own, above that of TCP.
        tcpLink = deviceLink.getClass().getSimpleName().equals("TCPConnLink")
                ? deviceLink
                : ReflectiveAccess.get(deviceLink, "getDeviceLink()");
        socket = (Socket) ReflectiveAccess.get(tcpLink, "getSocketIOChannel()", "getSocket()");
    }

    /** Liberty leaves an upgraded connection's socket open after {@code WebConnection.close()}. */
    @Override
    public void finishOutput() {
        try {
            socket.shutdownOutput();
        } catch (IOException closed) {
            LOG.debug(() -> "Ending a socket's output failed: " + closed);
        }
    }

    /** Shutting the socket down fails Liberty's pending write, upon which it usually closes the connection. */
    @Override
    public void abort() {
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
