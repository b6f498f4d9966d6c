package io.cryo.internal.transport.servlet;

import io.cryo.internal.container.Container;
import io.cryo.internal.container.SocketControl;
import io.cryo.internal.http.Upgrade;
import io.cryo.internal.transport.WriteCallback;
import io.cryo.internal.transport.rfc6455.DirectLink;
import io.cryo.internal.transport.rfc6455.PerMessageDeflate;
import io.cryo.internal.transport.rfc6455.RawSocket;
import io.cryo.internal.transport.websocket.ReadPause;
import io.cryo.internal.transport.websocket.SessionCloser;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.Timers;
import io.cryo.internal.util.Workers;
import jakarta.servlet.ReadListener;
import jakarta.servlet.ServletInputStream;
import jakarta.servlet.http.WebConnection;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A {@link RawSocket} on a connection that the servlet API has upgraded, using its non-blocking I/O. */
final class UpgradedSocket implements RawSocket, ReadListener {
    private static final Log LOG = Log.of(UpgradedSocket.class);
    private static final int FIRST_READ = 4 << 10;
    private static final int LARGEST_READ = 64 << 10;
    /**
     * How long a closing connection must have received nothing. Closing with bytes unread would reset the connection,
     * so that the peer loses the close frame, and the servlet API cannot close only the output.
     */
    private static final Duration QUIET_PERIOD = Duration.ofMillis(100);

    /** What the sockets of a server share. */
    record Shared(Container container, SessionCloser closer, ReadPause.Limit pauses, Timers timers) {}

    private final WebConnection connection;
    private final ServletInputStream input;
    private final UpgradedOutput output;
    private final SocketControl control;
    private final Shared shared;
    private final ReadPause pause;

    private volatile RawSocket.@Nullable Reader reader;
    private volatile boolean lastWritten;
    private volatile boolean inputArrived;

    // Changed under this object's lock.
    private volatile boolean finishing;
    private volatile boolean closed;

    UpgradedSocket(WebConnection connection, SocketControl control, Shared shared, int maxMessageSize)
            throws IOException {
        this.connection = connection;
        this.control = control;
        this.shared = shared;
        input = connection.getInputStream();
        output = new UpgradedOutput(connection.getOutputStream(), shared.container(), this::abort);
        pause = new ReadPause(control, shared.pauses(), maxMessageSize);
    }

    void open(Upgrade.Accepted accepted, @Nullable PerMessageDeflate deflate) throws IOException {
        control.opened();
        connection.getOutputStream().setWriteListener(output);
        RawSocket.Reader opened = DirectLink.open(this, accepted, deflate);
        reader = opened;
        if (closed) {
            opened.onEnd();
        } else {
            input.setReadListener(this);
        }
    }

    @Override
    public void write(List<ByteBuffer> pieces, WriteCallback callback) {
        output.write(pieces, callback);
    }

    @Override
    public void onDataAvailable() {
        byte[] buffer = new byte[FIRST_READ];
        try {
            while (!closed && !pause.isSuspended() && input.isReady()) {
                int count = input.read(buffer);
                if (count < 0 || !pause.admit(count)) {
                    abort();
                    return;
                }
                deliver(ByteBuffer.wrap(buffer, 0, count));
                if (count < buffer.length && shared.container().readsOnByItself()) {
                    return;
                }
                if (count == FIRST_READ) {
                    buffer = new byte[LARGEST_READ];
                }
            }
        } catch (IOException | IllegalStateException lost) {
            onError(lost);
        }
    }

    private void deliver(ByteBuffer bytes) {
        RawSocket.Reader current = reader;
        if (finishing) {
            inputArrived = true;
        } else if (current != null) {
            Workers.deferWakeUps();
            try {
                current.onBytes(bytes);
            } finally {
                Workers.flushWakeUps();
            }
        }
    }

    @Override
    public void setReading(boolean reading) {
        if (reading) {
            pause.resume();
        } else {
            pause.pause();
        }
    }

    @Override
    public void onAllDataRead() {
        abort();
    }

    @Override
    public void onError(Throwable failure) {
        LOG.debug(() -> "A connection failed: " + failure);
        abort();
    }

    @Override
    public void finish() {
        synchronized (this) {
            if (finishing || closed) {
                return;
            }
            finishing = true;
        }
        pause.end();
        output.write(List.of(), written -> lastWritten = written);
        closeWhenQuiet(shared.closer().linger(this::abort, this::abort));
    }

    private void closeWhenQuiet(Timers.Cancellable deadline) {
        inputArrived = false;
        shared.timers().after(QUIET_PERIOD, () -> {
            if (closed || (lastWritten && !inputArrived)) {
                deadline.cancel();
                abort();
            } else {
                closeWhenQuiet(deadline);
            }
        });
    }

    /** Closes at once. The socket is reset, unless {@link #finish} has already written everything. */
    @Override
    public void abort() {
        boolean discarding = !lastWritten;
        synchronized (this) {
            if (closed) {
                return;
            }
            closed = true;
        }
        pause.end();
        RawSocket.Reader current = reader;
        if (current != null) {
            current.onEnd();
        }
        output.end();
        shared.closer().offThread(() -> {
            if (discarding) {
                control.abort();
                shared.closer().closeStalled(this::closeConnection);
            } else {
                control.finishOutput();
                closeConnection();
            }
        });
    }

    private void closeConnection() {
        try {
            connection.close();
        } catch (Exception alreadyClosed) {
            LOG.debug(() -> "Closing a connection failed: " + alreadyClosed);
        }
        shared.closer().abortLater(control);
    }
}
