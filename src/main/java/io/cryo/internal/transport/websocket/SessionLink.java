package io.cryo.internal.transport.websocket;

import io.cryo.internal.runtime.Log;
import io.cryo.internal.transport.Link;
import io.cryo.internal.transport.LinkListener;
import io.cryo.internal.transport.WireMessage;
import io.cryo.internal.transport.WriteCallback;
import jakarta.websocket.CloseReason.CloseCodes;
import jakarta.websocket.RemoteEndpoint;
import jakarta.websocket.Session;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A link on a Jakarta WebSocket session. Neither the container nor the listener is called under its lock. */
final class SessionLink implements Link {
    private static final Log LOG = Log.of(SessionLink.class);
    private static final int LOST = CloseCodes.CLOSED_ABNORMALLY.getCode();

    private final Session session;
    private final RemoteEndpoint.Async remote;
    private final @Nullable LibertyOutput gathering;
    private final SocketControl socket;
    private final Closer closer;

    // Changed under this object's lock.
    private volatile boolean open = true;
    private volatile boolean holdReader;
    /** Null until the opener has returned, and again once it has heard of the close. */
    private volatile @Nullable LinkListener listener;
    /** The first cause of the end, once there is one. */
    private @Nullable Ending ending;

    private @Nullable BatchWrite writing;
    private boolean aborted;

    private record Ending(int code, String reason) {}

    SessionLink(Session session, Admission admission) {
        this.session = session;
        this.remote = session.getAsyncRemote();
        Optional<SocketControl> onLiberty = LibertySocket.of(session);
        this.socket = onLiberty.orElse(admission.socket());
        // Only releasing the socket ends such a write to a stalled peer.
        this.gathering = onLiberty.flatMap(reached -> LibertyOutput.of(session)).orElse(null);
        this.closer = admission.closer();
    }

    void open(Function<Link, LinkListener> opener) {
        socket.opened();
        if (!LOG.guard("Opening a connection", () -> listener = opener.apply(this))) {
            abort();
        }
        if (!open) {
            closer.offThread(this::reportEnd);
        }
    }

    boolean isOpen() {
        return open;
    }

    @Override
    public void write(List<WireMessage> messages, WriteCallback callback) {
        BatchWrite batch = new BatchWrite(remote, messages, written -> {
            synchronized (this) {
                writing = null;
            }
            callback.done(written);
        });
        boolean accepted;
        synchronized (this) {
            accepted = open;
            writing = batch;
        }
        if (!accepted) {
            batch.finish(false);
        } else if (gathering == null || !gathering.write(messages, batch::finish)) {
            batch.proceed();
        }
    }

    @Override
    public void ping() {
        try {
            remote.sendPing(ByteBuffer.allocate(0));
        } catch (IOException | RuntimeException closed) {
            abort();
        }
    }

    @Override
    public void pauseReading() {
        if (!socket.setReading(false)) {
            holdReader = true;
        }
    }

    @Override
    public void resumeReading() {
        if (!socket.setReading(true) && holdReader) {
            synchronized (this) {
                holdReader = false;
                notifyAll();
            }
        }
    }

    /**
     * Holds the container's thread while reading is paused, which is all that the standard API allows.
     *
     * @return the listener, or null if the link has ended
     */
    @Nullable
    LinkListener awaitReading() {
        if (holdReader) {
            try {
                synchronized (this) {
                    while (holdReader && open) {
                        wait();
                    }
                }
            } catch (InterruptedException stopping) {
                Thread.currentThread().interrupt();
                abort();
            }
        }
        return open ? listener : null;
    }

    @Override
    public void close(int code, String reason) {
        if (end(code, reason)) {
            closer.offThread(() -> {
                Closer.closeNow(session, code, reason);
                reportEnd();
            });
        }
    }

    /** Closes because of what the peer sent. A write may be in flight, and stalled. */
    void refuse(int code, String reason) {
        if (end(code, reason)) {
            // On the reading thread, so that the container reads no more of the message meanwhile.
            Closer.closeNow(session, code, reason);
            reportEnd();
        }
    }

    @Override
    public void abort() {
        synchronized (this) {
            if (aborted) {
                return;
            }
            aborted = true;
        }
        boolean wasOpen = end(LOST, "");
        closer.offThread(() -> {
            reportEnd();
            socket.release();
            if (wasOpen) {
                closer.closeStalled(session);
            }
        });
    }

    void closedByContainer(int code, @Nullable String reason) {
        if (code == CloseCodes.UNEXPECTED_CONDITION.getCode()) {
            // This is how Liberty reports a lost connection.
            end(LOST, "");
        } else {
            end(code, Objects.requireNonNullElse(reason, ""));
        }
        reportEnd();
    }

    /** Records why the link ends, and says whether this was the first cause. */
    private synchronized boolean end(int code, String reason) {
        if (!open) {
            return false;
        }
        open = false;
        ending = new Ending(code, reason);
        notifyAll();
        return true;
    }

    private void reportEnd() {
        LinkListener told;
        BatchWrite unfinished;
        Ending how;
        synchronized (this) {
            told = listener;
            if (told != null) {
                listener = null;
            }
            unfinished = writing;
            how = Objects.requireNonNull(ending);
        }
        // The close comes first: a failed write would otherwise pass for a lost connection.
        if (told != null) {
            closer.releaseLater(socket);
            told.onClosed(how.code(), how.reason());
        }
        if (unfinished != null) {
            unfinished.finish(false);
        }
    }
}
