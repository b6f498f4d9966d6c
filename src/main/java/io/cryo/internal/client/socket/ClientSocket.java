package io.cryo.internal.client.socket;

import io.cryo.internal.transport.WriteCallback;
import io.cryo.internal.util.Log;
import java.io.EOFException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.SelectionKey;
import java.nio.channels.SocketChannel;
import java.util.ArrayDeque;
import java.util.Queue;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/** A non-blocking TCP connection that can switch to TLS. All methods run on the thread of its {@link SelectorLoop}. */
final class ClientSocket {
    private static final Log LOG = Log.of(ClientSocket.class);

    /**
     * The most to pass to one write. The JDK first copies all that it is given, however little the network then takes.
     */
    private static final int MAX_WRITE_BYTES = 256 << 10;

    /** Receives the connection's bytes and is told of its end. */
    interface Listener {
        /** The buffer has an array, and is valid only during the call. */
        void onBytes(ByteBuffer bytes) throws IOException;

        /** Called once, and last. */
        void onEnd(Throwable cause);
    }

    private record Write(ByteBuffer bytes, WriteCallback callback) {}

    private final SelectorLoop loop;
    private final Listener listener;
    private final Queue<Write> writes = new ArrayDeque<>();
    private @Nullable SelectionKey key;
    private @Nullable TlsLayer tls;
    private boolean reading = true;
    private boolean ended;

    ClientSocket(SelectorLoop loop, Listener listener) {
        this.loop = loop;
        this.listener = listener;
    }

    void connect(InetSocketAddress address) {
        if (ended) {
            return;
        }
        SocketChannel channel = null;
        try {
            channel = SocketChannel.open();
            channel.configureBlocking(false);
            channel.setOption(StandardSocketOptions.TCP_NODELAY, true);
            key = loop.register(channel, () -> serve(true));
            channel.connect(address);
            serve(false);
        } catch (IOException | RuntimeException failure) {
            closeQuietly(channel);
            end(failure);
        }
    }

    /** Encrypts all that is written, and decrypts all that is read, from now on. */
    void startTls(TlsLayer layer) {
        tls = layer;
    }

    /** Queues the bytes. They are written in a later task, so a write's callback or the listener may call this. */
    void write(ByteBuffer bytes, WriteCallback callback) {
        if (ended) {
            callback.done(false);
            return;
        }
        writes.add(new Write(bytes, callback));
        if (writes.size() == 1) {
            loop.execute(() -> serve(false));
        }
    }

    void setReading(boolean isReading) {
        reading = isReading;
        serve(false);
    }

    private void serve(boolean mayRead) {
        SelectionKey own = key;
        if (own == null || ended) {
            return;
        }
        SocketChannel channel = (SocketChannel) own.channel();
        try {
            if (channel.isConnectionPending() && !channel.finishConnect()) {
                own.interestOps(SelectionKey.OP_CONNECT);
                return;
            }
            if (mayRead && reading) {
                read(channel);
            }
            boolean isFull = flushOrDrain(channel);
            if (!ended) {
                own.interestOps((reading ? SelectionKey.OP_READ : 0) | (isFull ? SelectionKey.OP_WRITE : 0));
            }
        } catch (IOException | RuntimeException | Error failure) {
            // The connection ends after any failure, because reading on could skip a message that the failure has lost.
            end(failure);
        }
    }

    /** Reads once and passes the bytes to the listener. Returns false if there was nothing to read. */
    private boolean read(SocketChannel channel) throws IOException {
        TlsLayer layer = tls;
        ByteBuffer plain = loop.scratch();
        int count = layer == null ? channel.read(plain) : layer.fill(channel);
        if (layer == null && count > 0) {
            listener.onBytes(plain.flip());
        }
        while (layer != null && !ended && layer.decrypt(plain.clear())) {
            if (plain.position() > 0) {
                listener.onBytes(plain.flip());
            }
            if (layer.needsWrite()) {
                layer.write(channel, ByteBuffer.allocate(0));
            }
        }
        if (count < 0) {
            throw new EOFException("the server closed the connection");
        }
        return count > 0;
    }

    /**
     * Flushes, and reads all remaining input if that fails. A write fails once the server has closed, but the server's
     * last messages and its close reason may still be unread.
     */
    private boolean flushOrDrain(SocketChannel channel) throws IOException {
        try {
            return flush(channel);
        } catch (SSLException handshakeFailed) {
            throw handshakeFailed;
        } catch (IOException lost) {
            boolean more = true;
            while (more && !ended) {
                more = read(channel);
            }
            throw lost;
        }
    }

    /** Writes as much as the channel takes. Returns true if bytes are left that must wait for room. */
    private boolean flush(SocketChannel channel) throws IOException {
        while (!ended) {
            Write next = writes.peek();
            ByteBuffer bytes = next == null ? ByteBuffer.allocate(0) : next.bytes();
            TlsLayer layer = tls;
            if (layer != null) {
                layer.write(channel, bytes);
                if (layer.hasUnsent() || bytes.hasRemaining()) {
                    return layer.hasUnsent();
                }
            } else if (!writePlain(channel, bytes)) {
                return true;
            }
            if (next == null) {
                break;
            }
            writes.remove().callback().done(true);
        }
        return false;
    }

    private static boolean writePlain(SocketChannel channel, ByteBuffer bytes) throws IOException {
        while (bytes.hasRemaining()) {
            ByteBuffer part = bytes.slice(bytes.position(), Math.min(bytes.remaining(), MAX_WRITE_BYTES));
            bytes.position(bytes.position() + channel.write(part));
            if (part.hasRemaining()) {
                return false;
            }
        }
        return true;
    }

    /** Closes at once. What the network has taken is still delivered. */
    void close() {
        TlsLayer layer = tls;
        SelectionKey own = key;
        if (!ended && layer != null && own != null) {
            try {
                layer.closeOutbound();
                layer.write((SocketChannel) own.channel(), ByteBuffer.allocate(0));
            } catch (IOException | RuntimeException gone) {
                LOG.debug(() -> "Could not end TLS in good order: " + gone);
            }
        }
        end(new ClosedChannelException());
    }

    private void end(Throwable cause) {
        if (ended) {
            return;
        }
        ended = true;
        closeQuietly(key == null ? null : (SocketChannel) key.channel());
        listener.onEnd(cause);
        while (!writes.isEmpty()) {
            writes.remove().callback().done(false);
        }
    }

    private static void closeQuietly(@Nullable SocketChannel channel) {
        try {
            if (channel != null) {
                channel.close();
            }
        } catch (IOException failure) {
            LOG.debug(() -> "Could not close a socket: " + failure);
        }
    }
}
