package io.cryo.support;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Carries TCP from a free loopback port to a test's server, and breaks it on request. Safe from any thread. */
public final class FaultyProxy implements AutoCloseable {
    private final int targetPort;
    private final ServerSocket server;
    private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();
    private final Set<Socket> silenced = ConcurrentHashMap.newKeySet();
    private volatile boolean refusing;

    public FaultyProxy(int targetPort) {
        this.targetPort = targetPort;
        try {
            server = new ServerSocket(0, 128, InetAddress.getLoopbackAddress());
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
        inBackground(this::acceptAll);
    }

    public int port() {
        return server.getLocalPort();
    }

    /** Closes the present connections. */
    public void cut() {
        sockets.forEach(this::drop);
    }

    /** Makes the present connections swallow everything for good, their closes too. New ones work. */
    public void silence() {
        silenced.addAll(sockets);
    }

    /** Whether new connections are closed at once. */
    public void refuse(boolean on) {
        refusing = on;
    }

    private void acceptAll() {
        while (!server.isClosed()) {
            try {
                carry(server.accept());
            } catch (IOException ignored) {
                // The proxy was closed.
            }
        }
    }

    private void carry(Socket near) {
        if (refusing) {
            drop(near);
            return;
        }
        try {
            Socket far = new Socket(InetAddress.getLoopbackAddress(), targetPort);
            sockets.add(near);
            sockets.add(far);
            inBackground(() -> pump(near, far));
            inBackground(() -> pump(far, near));
        } catch (IOException targetIsDown) {
            drop(near);
        }
    }

    private void pump(Socket from, Socket to) {
        byte[] buffer = new byte[16 << 10];
        try {
            to.setTcpNoDelay(true);
            InputStream in = from.getInputStream();
            for (int count = in.read(buffer); count >= 0; count = in.read(buffer)) {
                if (!silenced.contains(to)) {
                    to.getOutputStream().write(buffer, 0, count);
                }
            }
        } catch (IOException ignored) {
            // Either end has gone.
        }
        drop(from);
        if (!silenced.contains(to)) {
            drop(to);
        }
    }

    private void drop(Closeable socket) {
        sockets.removeIf(socket::equals);
        try {
            socket.close();
        } catch (IOException ignored) {
            // It is closed either way.
        }
    }

    private static void inBackground(Runnable task) {
        Thread thread = new Thread(task, "faulty-proxy");
        thread.setDaemon(true);
        thread.start();
    }

    @Override
    public void close() {
        drop(server);
        cut();
    }
}
