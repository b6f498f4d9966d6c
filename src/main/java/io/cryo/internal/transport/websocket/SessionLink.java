package io.cryo.internal.transport.websocket;

import io.cryo.internal.container.SocketControl;
import io.cryo.internal.transport.CloseCode;
import io.cryo.internal.transport.CloseStatus;
import io.cryo.internal.transport.Link;
import io.cryo.internal.transport.LinkListener;
import io.cryo.internal.transport.WireMessage;
import io.cryo.internal.transport.WriteCallback;
import io.cryo.internal.util.Log;
import jakarta.websocket.RemoteEndpoint;
import jakarta.websocket.Session;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A {@link Link} on a Jakarta WebSocket session. It never calls the container or the listener while it holds its lock.
 */
public class SessionLink implements Link {
    private static final Log LOG = Log.of(SessionLink.class);

    private final Session session;
    private final RemoteEndpoint.Async remote;
    private final int maxMessageSize;
    private final ReadPause pause;
    private final SocketControl socket;
    private final SessionCloser closer;

    /** Set to null after its one call, because it keeps the upgrade request in memory. */
    private @Nullable Function<Link, LinkListener> opener;

    // Changed under this object's lock.
    private volatile boolean open = true;
    /** Null until the opener has returned, and again once the listener has been notified of the close. */
    private volatile @Nullable LinkListener listener;
    /** The first cause of the end, once there is one. */
    private @Nullable CloseStatus closeStatus;

    private @Nullable BatchWrite writing;
    private boolean aborted;

    protected SessionLink(Session session, AcceptedUpgrade upgrade) {
        this.session = session;
        // Switch off the container's idle timeout, since our heartbeats find dead peers. The value is -1 because with
        // the default of 0, Tyrus still sets a timer for each message.
        session.setMaxIdleTimeout(-1);
        remote = session.getAsyncRemote();
        socket = upgrade.container().adopt(session, upgrade.socket());
        closer = upgrade.closer();
        maxMessageSize = upgrade.accepted().maxMessageSize();
        pause = new ReadPause(socket, upgrade.pauses(), maxMessageSize);
        opener = upgrade.accepted().opener();
    }

    int maxMessageSize() {
        return maxMessageSize;
    }

    /**
     * Lowers the container's limits to the route's. It never raises one: a container with a small limit has a buffer of
     * that size for each connection, and passes on a longer message in parts.
     */
    void limitBuffers(int maxText) {
        // To a container, a limit of 0 means none.
        int maxBinary = Math.max(maxMessageSize, 1);
        if (isAbove(session.getMaxBinaryMessageBufferSize(), maxBinary)) {
            session.setMaxBinaryMessageBufferSize(maxBinary);
        }
        if (isAbove(session.getMaxTextMessageBufferSize(), Math.min(maxBinary, maxText))) {
            session.setMaxTextMessageBufferSize(Math.min(maxBinary, maxText));
        }
    }

    private static boolean isAbove(int containersLimit, int wanted) {
        return containersLimit <= 0 || containersLimit > wanted;
    }

    /**
     * Runs the preparation, lets the route open its side, and returns the route's listener. The result is null if the
     * link has ended already.
     */
    @Nullable
    LinkListener open(Runnable prepare) {
        Function<Link, LinkListener> route = Objects.requireNonNull(opener);
        opener = null;
        socket.opened();
        if (!LOG.guard("Opening a connection", () -> {
            prepare.run();
            listener = route.apply(this);
        })) {
            abort();
        }
        LinkListener opened = listener;
        if (!open) {
            closer.offThread(this::reportEnd);
        }
        return opened;
    }

    boolean isOpen() {
        return open;
    }

    @Override
    public final void write(List<WireMessage> messages, WriteCallback callback) {
        writeObjects(messages, Function.identity(), callback);
    }

    /**
     * Writes objects that the endpoint has an encoder for. The container encodes and sends them one by one, unless the
     * socket can take them in one write.
     *
     * @param encoder does for such a write what the endpoint's encoder does
     */
    protected final <M> void writeObjects(List<M> messages, Function<M, WireMessage> encoder, WriteCallback callback) {
        List<WireMessage> encoded = null;
        if (socket.gathersWrites(messages.size())) {
            encoded = new ArrayList<>(messages.size());
            for (M message : messages) {
                encoded.add(encoder.apply(message));
            }
        }
        BatchWrite batch = new BatchWrite(remote, encoded == null ? messages : encoded, written -> {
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
        } else if (encoded == null || !socket.write(encoded, batch::finish)) {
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
        pause.pause();
    }

    @Override
    public void resumeReading() {
        pause.resume();
    }

    /**
     * Applies the pause, if there is one, to so many bytes that have arrived.
     *
     * @return the listener, or null if the link has ended
     */
    @Nullable
    LinkListener awaitReading(int bytes) {
        if (!pause.admit(bytes)) {
            abort();
        }
        return open ? listener : null;
    }

    @Override
    public void close(int code, String reason) {
        if (end(code, reason)) {
            closer.offThread(() -> {
                SessionCloser.closeNow(session, code, reason);
                reportEnd();
            });
        }
    }

    /**
     * Closes the connection because of what the peer sent. Unlike in {@link #close}, a write may still be in flight.
     */
    void refuse(int code, String reason) {
        if (end(code, reason)) {
            // Close on the reading thread, so that the container reads no more of the message meanwhile.
            SessionCloser.closeNow(session, code, reason);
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
        boolean wasOpen = end(CloseCode.LOST, "");
        closer.offThread(() -> {
            reportEnd();
            socket.abort();
            if (wasOpen) {
                closer.closeStalled(() -> SessionCloser.closeNow(session, CloseCode.GOING_AWAY, ""));
            }
        });
    }

    void closedByContainer(int code, @Nullable String reason) {
        if (code == CloseCode.INTERNAL_ERROR) {
            // This is status Liberty reports a lost connection.
            end(CloseCode.LOST, "");
        } else if (end(code, Objects.requireNonNullElse(reason, "")) && code != CloseCode.LOST) {
            // The container has yet to answer the peer's close frame, which an abort would cut off. The socket is
            // released later.
            synchronized (this) {
                aborted = true;
            }
        }
        reportEnd();
    }

    /** Records why the link ends, and says whether this was the first cause. */
    private boolean end(int code, String reason) {
        synchronized (this) {
            if (!open) {
                return false;
            }
            open = false;
            closeStatus = new CloseStatus(code, reason);
        }
        pause.end();
        return true;
    }

    private void reportEnd() {
        LinkListener toNotify;
        BatchWrite unfinished;
        CloseStatus status;
        synchronized (this) {
            toNotify = listener;
            if (toNotify != null) {
                listener = null;
            }
            unfinished = writing;
            status = Objects.requireNonNull(closeStatus);
        }
        // Report the close before failing the write. Otherwise the session would take the failed write for a lost
        // connection.
        if (toNotify != null) {
            closer.abortLater(socket);
            toNotify.onClosed(status.code(), status.reason());
        }
        if (unfinished != null) {
            unfinished.finish(false);
        }
    }
}
