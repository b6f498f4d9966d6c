package io.cryo.internal.standalone.http;

import io.cryo.internal.transport.WriteCallback;
import io.cryo.internal.transport.rfc6455.RawSocket;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.Timers;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.glassfish.grizzly.Buffer;
import org.glassfish.grizzly.EmptyCompletionHandler;
import org.glassfish.grizzly.IOEvent;
import org.glassfish.grizzly.WriteResult;
import org.glassfish.grizzly.memory.Buffers;
import org.glassfish.grizzly.memory.CompositeBuffer;
import org.glassfish.grizzly.nio.NIOConnection;
import org.jspecify.annotations.Nullable;

/** The socket of one accepted connection, with its deadline, from the first request to the close. */
final class GrizzlySocket implements RawSocket {
    private static final Log LOG = Log.of(GrizzlySocket.class);

    private final NIOConnection connection;
    private final boolean secure;
    private final PendingConnections pending;
    private final Timers timers;
    private volatile boolean finishing;
    private volatile boolean paused;

    // Guarded by this.
    private Timers.@Nullable Cancellable deadline;
    private boolean ended;
    private boolean inputEnded;
    private boolean outputEnded;

    GrizzlySocket(NIOConnection connection, boolean secure, PendingConnections pending, Timers timers) {
        this.pending = pending;
        this.connection = connection;
        this.secure = secure;
        this.timers = timers;
    }

    String remoteAddress() {
        return ((InetSocketAddress) connection.getPeerAddress()).getAddress().getHostAddress();
    }

    /** Runs the task on the thread that reads this connection, so that nothing is read meanwhile. */
    void onReadingThread(Runnable task) {
        connection.executeInEventThread(IOEvent.READ, () -> {
            if (!LOG.guard("Serving a connection", task)) {
                abort();
            }
        });
    }

    @Override
    public void write(List<ByteBuffer> pieces, WriteCallback callback) {
        if (finishing || !connection.isOpen()) {
            callback.done(false);
        } else if (pieces.isEmpty()) {
            callback.done(true);
        } else if (secure) {
            connection.write(joined(pieces), new Completion<>(callback));
        } else {
            writePastFilters(joined(pieces), callback);
        }
    }

    private Buffer joined(List<ByteBuffer> pieces) {
        if (pieces.size() == 1) {
            return Buffers.wrap(connection.getMemoryManager(), pieces.get(0));
        }
        CompositeBuffer all = CompositeBuffer.newBuffer(connection.getMemoryManager());
        pieces.forEach(piece -> all.append(Buffers.wrap(connection.getMemoryManager(), piece.slice())));
        return all;
    }

    @SuppressWarnings("unchecked") // Grizzly declares the writer without its type of address.
    private void writePastFilters(Buffer bytes, WriteCallback callback) {
        connection.getTransport().getWriter(false).write(connection, bytes, new Completion<>(callback));
    }

    /** Whether the connection uses TLS, so that its bytes must pass through the filter chain. */
    boolean isSecure() {
        return secure;
    }

    /** Reads what has arrived into the cleared buffer and flips it. A connection that has failed is closed. */
    ByteBuffer readPastFilters(ByteBuffer buffer, Runnable onInputEnd) {
        try {
            if (channel().read(buffer.clear()) < 0) {
                onInputEnd.run();
            }
        } catch (IOException lost) {
            close();
        }
        return buffer.flip();
    }

    /** Stops reading for good, because the peer has closed its output. The peer may still be reading. */
    void endInput() {
        boolean bothEnded;
        synchronized (this) {
            inputEnded = true;
            paused = true;
            bothEnded = outputEnded;
        }
        if (bothEnded) {
            close();
        } else {
            applyReading();
        }
    }

    @Override
    public synchronized void setReading(boolean reading) {
        if (inputEnded || paused == !reading || (finishing && !reading)) {
            return;
        }
        paused = !reading;
        // Pauses and resumptions are applied in order on the selector's thread, because Grizzly would let a pause
        // overtake an earlier resumption.
        connection.executeInEventThread(IOEvent.READ, this::applyReading);
    }

    private void applyReading() {
        try {
            if (paused) {
                connection.disableIOEvent(IOEvent.READ);
            } else {
                connection.enableIOEvent(IOEvent.READ);
            }
        } catch (IOException | RuntimeException closed) {
            LOG.debug(() -> "A closed connection cannot be paused or resumed: " + closed);
        }
    }

    int unwrittenBytes() {
        return connection.getAsyncWriteQueue().spaceInBytes();
    }

    /** Whether {@link #finish} has been called, after which input is discarded. */
    boolean isFinishing() {
        return finishing;
    }

    /**
     * Closes the output after the last write, and reads on until the peer closes too. Closing with bytes unread would
     * reset the connection, and the peer would lose what it has not read yet.
     */
    @Override
    public void finish() {
        synchronized (this) {
            if (finishing || ended) {
                return;
            }
            abortAfter(LINGER);
            finishing = true;
            setReading(true);
        }
        writePastFilters(Buffers.EMPTY_BUFFER, written -> shutDownOutput());
    }

    private void shutDownOutput() {
        boolean bothEnded;
        synchronized (this) {
            outputEnded = true;
            bothEnded = inputEnded;
        }
        if (bothEnded) {
            close();
            return;
        }
        try {
            channel().shutdownOutput();
        } catch (IOException closed) {
            connection.terminateSilently();
        }
    }

    @Override
    public void abort() {
        try {
            // Reset the connection, or the kernel would hold the unsent bytes for as long as the peer does not read.
            channel().setOption(StandardSocketOptions.SO_LINGER, 0);
        } catch (IOException closed) {
            LOG.debug(() -> "Aborting a closed connection: " + closed);
        }
        connection.terminateSilently();
    }

    /** Closes at once, but lets the kernel deliver what it has taken. */
    void close() {
        connection.terminateSilently();
    }

    private SocketChannel channel() {
        return (SocketChannel) connection.getChannel();
    }

    /**
     * Starts waiting for the client to send. The connection is dropped after the limit, or earlier if {@link
     * PendingConnections} needs its room.
     */
    synchronized void awaitClient(Duration limit) {
        if (!finishing && !ended) {
            abortAfter(limit);
            pending.add(this);
        }
    }

    /** Counts bytes that are kept of a request's unfinished body. */
    void countBodyBytes(int bytes) {
        pending.addBody(this, bytes);
    }

    synchronized void stopAwaitingClient() {
        if (ended || !finishing) {
            cancelDeadline();
            pending.remove(this);
        }
    }

    private void abortAfter(Duration limit) {
        cancelDeadline();
        deadline = timers.after(limit, this::abort);
    }

    private void cancelDeadline() {
        if (deadline != null) {
            deadline.cancel();
            deadline = null;
        }
    }

    synchronized void ended() {
        ended = true;
        stopAwaitingClient();
    }

    /** Reports a write only once. Grizzly can report it twice when it races with the close. */
    private static final class Completion<M> extends EmptyCompletionHandler<WriteResult<M, SocketAddress>> {
        private final WriteCallback callback;
        private final AtomicBoolean reported = new AtomicBoolean();

        Completion(WriteCallback callback) {
            this.callback = callback;
        }

        @Override
        public void completed(WriteResult<M, SocketAddress> result) {
            report(true);
        }

        @Override
        public void failed(Throwable failure) {
            report(false);
        }

        @Override
        public void cancelled() {
            report(false);
        }

        private void report(boolean written) {
            if (!reported.getAndSet(true)) {
                callback.done(written);
            }
        }
    }
}
