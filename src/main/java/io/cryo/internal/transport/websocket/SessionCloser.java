package io.cryo.internal.transport.websocket;

import io.cryo.internal.container.SocketControl;
import io.cryo.internal.transport.rfc6455.RawSocket;
import io.cryo.internal.util.LimitedExecutor;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.Timers;
import jakarta.websocket.CloseReason;
import jakarta.websocket.CloseReason.CloseCodes;
import jakarta.websocket.Session;
import java.io.IOException;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;

/**
 * Finishes closing a server's WebSocket connections. When a peer does not read, a container's own close can block, or
 * leave the socket open. Safe from any thread.
 */
public final class SessionCloser {
    private static final Log LOG = Log.of(SessionCloser.class);
    private static final int MAX_STALLED_CLOSES = 16;

    private final Executor workers;
    private final Executor stalledCloses;
    private final Timers timers;
    /** For each socket that lingers, the action that ends it if the server stops first. */
    private final Set<Runnable> lingering = ConcurrentHashMap.newKeySet();

    private volatile boolean stopped;

    public SessionCloser(Executor workers, Timers timers) {
        this.workers = workers;
        this.stalledCloses = new LimitedExecutor(workers, MAX_STALLED_CLOSES);
        this.timers = timers;
    }

    public void offThread(Runnable closing) {
        workers.execute(closing);
    }

    /** Runs a close that can block because the peer does not read. Only a few workers at a time do such closes. */
    public void closeStalled(Runnable closing) {
        stalledCloses.execute(closing);
    }

    /**
     * Resets a closed connection's socket once it has lingered. Grizzly would otherwise keep the socket for as long as
     * the peer leaves something unread.
     */
    public void abortLater(SocketControl socket) {
        if (socket != SocketControl.NONE) {
            linger(
                    () -> {
                        socket.abort();
                        socket.forget();
                    },
                    socket::forget);
        }
    }

    /**
     * Gives a closing socket {@link RawSocket#LINGER} for its last bytes. At most one of the two actions runs.
     *
     * @param atDeadline runs on a worker when that time is over
     * @param atStop runs instead if the server stops earlier, or has stopped
     */
    public Timers.Cancellable linger(Runnable atDeadline, Runnable atStop) {
        lingering.add(atStop);
        if (stopped) {
            runOnce(atStop, atStop);
            return () -> {};
        }
        Timers.Cancellable timer =
                timers.after(RawSocket.LINGER, () -> workers.execute(() -> runOnce(atStop, atDeadline)));
        return () -> {
            lingering.remove(atStop);
            timer.cancel();
        };
    }

    /**
     * Ends the lingering sockets now. The timers are about to stop, and a socket left open would keep the application's
     * classes loaded.
     */
    public void stop() {
        stopped = true;
        lingering.forEach(atStop -> runOnce(atStop, atStop));
    }

    private void runOnce(Runnable entry, Runnable action) {
        if (lingering.remove(entry)) {
            action.run();
        }
    }

    static void closeNow(Session session, int code, String reason) {
        try {
            session.close(new CloseReason(CloseCodes.getCloseCode(code), reason));
        } catch (IOException | RuntimeException alreadyClosed) {
            LOG.debug(() -> "Closing a connection failed: " + alreadyClosed);
        }
    }
}
