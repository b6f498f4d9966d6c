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

/**
 * A TCP proxy from a free loopback port to another loopback port, with which tests simulate network faults. It is safe
 * from any thread.
 */
@SuppressWarnings("AddressSelection") // A literal, since the JVM's own loopback address may be IPv6.
public final class LoopbackProxy implements AutoCloseable {
    public static final String HOST = "127.0.0.1";

    /** The buffers are small, so that a server soon notices a client that has stopped reading. */
    private static final int BUFFER_BYTES = 64 << 10;

    private final int targetPort;
    private final ServerSocket listener;
    private final Set<Pipe> pipes = ConcurrentHashMap.newKeySet();

    // Guarded by this.
    private boolean refusing;
    private boolean downstreamPaused;

    public LoopbackProxy(int targetPort) {
        this.targetPort = targetPort;
        try {
            listener = new ServerSocket(0, 128, InetAddress.getByName(HOST));
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
        inBackground(this::acceptAll);
    }

    public int port() {
        return listener.getLocalPort();
    }

    /** Closes the present connections. */
    public void cut() {
        List.copyOf(pipes).forEach(Pipe::close);
    }

    /**
     * Makes the present connections discard everything in both directions until they are cut. Not even the closing of
     * one side reaches the other.
     */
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
        while (!listener.isClosed()) {
            try {
                carry(new Pipe(listener.accept()));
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
            pipe.server.setReceiveBufferSize(BUFFER_BYTES);
            pipe.server.connect(new InetSocketAddress(HOST, targetPort));
            inBackground(() -> pipe.pump(pipe.client, pipe.server));
            inBackground(() -> pipe.pump(pipe.server, pipe.client));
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
        closeQuietly(listener);
        cut();
    }

    /** One proxied connection, with its sockets to the client and to the server. */
    private final class Pipe {
        private final Socket client;
        private final Socket server = new Socket();
        private volatile boolean swallowing;
        private volatile boolean swallowingUpstream;

        /** Guarded by the proxy. */
        private int endedDirections;

        Pipe(Socket client) {
            this.client = client;
        }

        void pump(Socket from, Socket to) {
            byte[] buffer = new byte[BUFFER_BYTES];
            try {
                to.setTcpNoDelay(true);
                InputStream in = from.getInputStream();
                for (int count = in.read(buffer); count >= 0; count = in.read(buffer)) {
                    if (to == client) {
                        awaitReader();
                    }
                    if (!swallowing && !(swallowingUpstream && to == server)) {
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
                while (downstreamPaused && !client.isClosed()) {
                    LoopbackProxy.this.wait();
                }
            }
        }

        /**
         * Passes on the end of one direction. The other stays open, since a close frame may still be on its way there.
         */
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
            closeQuietly(client);
            closeQuietly(server);
            synchronized (LoopbackProxy.this) {
                pipes.remove(this);
                LoopbackProxy.this.notifyAll();
            }
        }
    }
}
