package io.cryo.internal.transport.websocket;

import io.cryo.internal.container.SocketControl;
import io.cryo.internal.util.LimitedExecutor;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.Timers;
import jakarta.websocket.CloseReason;
import jakarta.websocket.CloseReason.CloseCodes;
import jakarta.websocket.Session;
import java.io.IOException;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;

/** Ends a server's WebSocket sessions, which containers do slowly or by halves when the peer does not read. */
public final class SessionCloser {
    private static final Log LOG = Log.of(SessionCloser.class);
    private static final int MAX_STALLED_CLOSES = 16;
    /** How long a peer has to read what precedes the close frame. */
    private static final Duration LINGER = Duration.ofSeconds(10);

    private final Executor workers;
    private final Executor stalledCloses;
    private final Timers timers;
    private final Set<SocketControl> lingering = ConcurrentHashMap.newKeySet();
    private volatile boolean stopped;

    public SessionCloser(Executor workers, Timers timers) {
        this.workers = workers;
        this.stalledCloses = new LimitedExecutor(workers, MAX_STALLED_CLOSES);
        this.timers = timers;
    }

    public void offThread(Runnable closing) {
        workers.execute(closing);
    }

    /** Closing a connection whose peer does not read can block, so only a few workers may be spent on such closes. */
    public void closeStalled(Runnable closing) {
        stalledCloses.execute(closing);
    }

    /** Grizzly keeps a closed connection's socket for as long as the peer leaves something unread. */
    public void releaseLater(SocketControl socket) {
        if (socket == SocketControl.NONE) {
            return;
        }
        lingering.add(socket);
        if (stopped) {
            forget(socket);
        } else {
            timers.after(
                    LINGER,
                    () -> workers.execute(() -> {
                        socket.release();
                        forget(socket);
                    }));
        }
    }

    /** The timers are about to stop, and a socket left open would keep the application's classes loaded. */
    public void stop() {
        stopped = true;
        lingering.forEach(this::forget);
    }

    private void forget(SocketControl socket) {
        if (lingering.remove(socket)) {
            socket.forget();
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
