package io.cryo.internal.testing;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Carries TCP from a free loopback port to another, and breaks it on request. Safe from any thread. */
@SuppressWarnings("AddressSelection") // A literal, since the JVM's own loopback address may be IPv6.
public final class LoopbackProxy implements AutoCloseable {
    public static final String HOST = "127.0.0.1";

    /** Small, so that a server soon feels a client that has stopped reading. */
    private static final int BUFFER_BYTES = 64 << 10;

    private final int targetPort;
    private final ServerSocket entrance;
    private final Set<Pipe> pipes = ConcurrentHashMap.newKeySet();

    // Guarded by this.
    private boolean refusing;
    private boolean downstreamPaused;

    public LoopbackProxy(int targetPort) {
        this.targetPort = targetPort;
        try {
            entrance = new ServerSocket(0, 128, InetAddress.getByName(HOST));
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
        inBackground(this::acceptAll);
    }

    public int port() {
        return entrance.getLocalPort();
    }

    /** Closes the present connections. */
    public void cut() {
        List.copyOf(pipes).forEach(Pipe::close);
    }

    /** Makes the present connections lose everything in both directions, even their end, until they are cut. */
    public void swallow() {
        pipes.forEach(pipe -> pipe.swallowing = true);
    }

    /** Makes the present connections lose what the client sends, and nothing else. */
    public void swallowUpstream() {
        pipes.forEach(pipe -> pipe.swallowingUpstream = true);
    }

    /** Closes new connections at once. */
    public synchronized void refuse() {
        refusing = true;
    }

    /** Cuts the connections that swallowed traffic, and accepts new ones again. */
    public void restore() {
        pipes.stream().filter(pipe -> pipe.swallowing).toList().forEach(Pipe::close);
        synchronized (this) {
            refusing = false;
        }
    }

    /** Stops, or resumes, taking what the server writes. */
    public synchronized void pauseDownstream(boolean paused) {
        downstreamPaused = paused;
        notifyAll();
    }

    private void acceptAll() {
        while (!entrance.isClosed()) {
            try {
                carry(new Pipe(entrance.accept()));
            } catch (IOException ignored) {
                // The proxy was closed.
            }
        }
    }

    private void carry(Pipe pipe) {
        synchronized (this) {
            if (refusing) {
                pipe.close();
                return;
            }
            pipes.add(pipe);
        }
        try {
            pipe.far.setReceiveBufferSize(BUFFER_BYTES);
            pipe.far.connect(new InetSocketAddress(HOST, targetPort));
            inBackground(() -> pipe.pump(pipe.near, pipe.far));
            inBackground(() -> pipe.pump(pipe.far, pipe.near));
        } catch (IOException targetIsDown) {
            pipe.close();
        }
    }

    private static void inBackground(Runnable task) {
        Thread thread = new Thread(task, "cryo-test-proxy");
        thread.setDaemon(true);
        thread.start();
    }

    private static void closeQuietly(Closeable socket) {
        try {
            socket.close();
        } catch (IOException ignored) {
            // It is closed either way.
        }
    }

    @Override
    public void close() {
        refuse();
        closeQuietly(entrance);
        cut();
    }

    /** One connection: the client's socket is near, the server's is far. */
    private final class Pipe {
        private final Socket near;
        private final Socket far = new Socket();
        private volatile boolean swallowing;
        private volatile boolean swallowingUpstream;

        /** Guarded by the proxy. */
        private int endedDirections;

        Pipe(Socket near) {
            this.near = near;
        }

        void pump(Socket from, Socket to) {
            byte[] buffer = new byte[BUFFER_BYTES];
            try {
                to.setTcpNoDelay(true);
                InputStream in = from.getInputStream();
                for (int count = in.read(buffer); count >= 0; count = in.read(buffer)) {
                    if (to == near) {
                        awaitReader();
                    }
                    if (!swallowing && !(swallowingUpstream && to == far)) {
                        to.getOutputStream().write(buffer, 0, count);
                    }
                }
            } catch (IOException | InterruptedException ignored) {
                // Either end has gone.
            }
            endDirection(to);
        }

        private void awaitReader() throws InterruptedException {
            synchronized (LoopbackProxy.this) {
                while (downstreamPaused && !near.isClosed()) {
                    LoopbackProxy.this.wait();
                }
            }
        }

        /** Only this direction, since the other may still hold a close frame. */
        private void endDirection(Socket to) {
            if (!swallowing) {
                closeQuietly(to::shutdownOutput);
            }
            synchronized (LoopbackProxy.this) {
                if (++endedDirections == 2) {
                    close();
                }
            }
        }

        void close() {
            closeQuietly(near);
            closeQuietly(far);
            synchronized (LoopbackProxy.this) {
                pipes.remove(this);
                LoopbackProxy.this.notifyAll();
            }
        }
    }
}
