package io.cryo.cluster;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;

/**
 * A Redis proxy that keeps its clients' sockets open when it switches to another server, as a managed service's proxy
 * does. It simulates the worst case: the new server learns nothing of a connection's subscriptions.
 */
final class FailoverProxy implements AutoCloseable {
    private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

    private final ServerSocket entrance;
    private volatile int target;

    @FunctionalInterface
    private interface Io {
        void run() throws IOException, InterruptedException;
    }

    FailoverProxy(int firstTarget) throws IOException {
        target = firstTarget;
        entrance = new ServerSocket(0, 16, LOOPBACK);
        inBackground(() -> {
            while (!entrance.isClosed()) {
                Socket client = entrance.accept();
                inBackground(() -> carry(client));
            }
        });
    }

    String url() {
        return "redis://127.0.0.1:" + entrance.getLocalPort();
    }

    /**
     * Switches to the server on that port. Each connection moves at its next command, once the former server has
     * answered the earlier ones.
     */
    void turnTo(int port) {
        target = port;
    }

    private void carry(Socket client) throws IOException, InterruptedException {
        byte[] buffer = new byte[1 << 16];
        try (client) {
            int length = client.getInputStream().read(buffer);
            while (length >= 0) {
                try (Socket server = new Socket(LOOPBACK, target)) {
                    Thread replies = inBackground(() -> server.getInputStream().transferTo(client.getOutputStream()));
                    while (length >= 0 && server.getPort() == target) {
                        server.getOutputStream().write(buffer, 0, length);
                        length = client.getInputStream().read(buffer);
                    }
                    server.shutdownOutput();
                    replies.join();
                }
            }
        }
    }

    private static Thread inBackground(Io task) {
        Thread thread = new Thread(() -> {
            try {
                task.run();
            } catch (IOException | InterruptedException expected) {
                // The test has closed a socket.
            }
        });
        thread.setDaemon(true);
        thread.start();
        return thread;
    }

    @Override
    public void close() throws IOException {
        entrance.close();
    }
}
