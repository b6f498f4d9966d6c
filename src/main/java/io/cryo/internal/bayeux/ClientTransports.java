package io.cryo.internal.bayeux;

import io.cryo.internal.session.Session;
import io.cryo.internal.session.SessionEnd;
import io.cryo.internal.session.outbox.LinkWriter;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * The open transports to one client: at most one WebSocket, one event stream and one held connect. The latest connect
 * decides which of them carries the deliveries. Safe from any thread; decisions are made under the lock and acted on
 * outside it.
 */
final class ClientTransports {
    /** How long a connect with a zero timeout is still held, so that it can carry messages that are already queued. */
    private static final Duration FLUSH_TIME = Duration.ofSeconds(1);

    private final BayeuxContext context;
    private final Session session;
    private final TransportSwitch transportSwitch;

    /**
     * Whether the client uses CometD's acknowledgement extension. Only a connect's reply can carry a batch number, so
     * such a client gets its deliveries in those replies on every transport.
     */
    private final boolean acknowledges;

    // Guarded by this.
    private @Nullable WebSocketTransport socket;
    private @Nullable EventSourceTransport stream;
    private @Nullable HeldConnect held;
    private long heldUntil;
    private @Nullable BayeuxError endError;

    ClientTransports(BayeuxContext context, Session session, boolean acknowledges) {
        this.context = context;
        this.session = session;
        this.acknowledges = acknowledges;
        transportSwitch = new TransportSwitch(session.outbox());
    }

    /** Holds a connect until there is something to deliver. {@code over} is its adopted socket, or null for HTTP. */
    void hold(HeldConnect connect, @Nullable WebSocketTransport over, boolean wantsStream) {
        boolean hasBacklog = session.outbox().hasSomethingToWrite();
        HeldConnect superseded = null;
        LinkWriter push = null;
        BayeuxError error;
        synchronized (this) {
            error = endError;
            if (over != null && over != socket) {
                superseded = connect;
            } else if (error == null) {
                if (!acknowledges) {
                    push = over == null && wantsStream ? stream : over;
                }
                superseded = held;
                held = connect;
                heldUntil = context.server().timers().nanos()
                        + (connect.timeout().isZero() ? FLUSH_TIME : connect.timeout()).toNanos();
                session.tickAt(heldUntil);
                transportSwitch.select(push == null ? connect : push);
            }
        }
        if (error != null) {
            connect.fail(error);
            return;
        }
        if (superseded != null) {
            // Without the pause, two connect loops of one client would displace each other as fast as the network
            // allows.
            superseded.answer(context.replies().retryAfter(BayeuxReplies.SHORT_PAUSE));
        }
        transportSwitch.applySelection();
        if (push instanceof EventSourceTransport) {
            connect.answer(context.replies().retryWhileStreaming());
        } else if (connect.timeout().isZero() && (push != null || !hasBacklog)) {
            answer(connect);
        }
    }

    /** Answers a held connect without deliveries, and advises the client to connect again at once. */
    void answer(@Nullable HeldConnect connect) {
        if (connect != null) {
            connect.answer(context.replies().retryAfter(Duration.ZERO));
        }
    }

    /** Stops using a connect that has been answered. */
    void forget(HeldConnect connect) {
        synchronized (this) {
            if (held == connect) {
                held = null;
            }
            transportSwitch.deselect(connect);
        }
        transportSwitch.applySelection();
    }

    /** Makes this the client's socket, and closes the previous one. */
    void adoptSocket(WebSocketTransport adopted) {
        WebSocketTransport replaced;
        synchronized (this) {
            replaced = endError == null ? socket : adopted;
            if (endError == null) {
                if (socket == adopted) {
                    return;
                }
                socket = adopted;
                session.tickSoon();
            }
        }
        if (replaced != null) {
            drop(replaced);
            replaced.closeAfterReplies();
        }
    }

    synchronized boolean hasSocket() {
        return socket != null;
    }

    /** Makes this the client's event stream, which carries the deliveries from now on, and closes the previous one. */
    void adoptStream(EventSourceTransport adopted) {
        EventSourceTransport replaced;
        HeldConnect poll = null;
        synchronized (this) {
            replaced = endError == null ? stream : adopted;
            if (endError == null) {
                stream = adopted;
                session.tickSoon();
                if (!acknowledges) {
                    transportSwitch.select(adopted);
                    poll = held;
                }
            }
        }
        if (replaced != null) {
            replaced.close(null);
        }
        answer(poll);
        transportSwitch.applySelection();
    }

    /**
     * Stops using a socket or stream that has ended or now serves another client. Deliveries wait for the next connect.
     */
    void drop(LinkWriter writer) {
        HeldConnect orphan = null;
        synchronized (this) {
            if (writer == socket) {
                socket = null;
            } else if (writer == stream) {
                stream = null;
            }
            if (held != null && held.cameOver(writer)) {
                orphan = held;
            }
            transportSwitch.deselect(writer);
        }
        if (orphan != null) {
            orphan.answer(context.replies().retryAfter(BayeuxReplies.SHORT_PAUSE));
        }
        transportSwitch.applySelection();
    }

    /** Applies the deadlines of the open transports, and requests a tick for each one that is still ahead. */
    void tick(long now) {
        HeldConnect due;
        EventSourceTransport idle;
        WebSocketTransport current;
        synchronized (this) {
            current = socket;
            due = now - heldUntil >= 0 ? held : null;
            idle = stream;
            if (held != null && due == null) {
                session.tickAt(heldUntil);
            }
        }
        answer(due);
        if (current != null) {
            current.tick(now, session);
        }
        if (idle != null) {
            idle.keepAlive(now);
        }
    }

    /** Aborts only the connection whose write has stalled, so that the client can continue on another. */
    void abortStalledWrite() {
        if (transportSwitch.failWrite() instanceof LinkWriter stalled) {
            drop(stalled);
            stalled.link().abort();
        }
    }

    /** Tells the client on each open transport that its session has ended, and closes those transports. */
    void end(SessionEnd end, BayeuxError error) {
        WebSocketTransport lastSocket;
        EventSourceTransport lastStream;
        HeldConnect lastConnect;
        synchronized (this) {
            endError = error;
            lastSocket = socket;
            lastStream = stream;
            lastConnect = held;
        }
        boolean asked = end.cause() == SessionEnd.Cause.CLIENT;
        if (lastConnect != null && asked) {
            lastConnect.answer(context.replies().stop());
        } else if (lastConnect != null) {
            lastConnect.fail(error);
        }
        if (lastStream != null) {
            // Send the error on the stream if no connect carried it, since the next connect may be a long time away.
            lastStream.close(asked || lastConnect != null ? null : error);
        }
        if (lastSocket != null) {
            lastSocket.closeAfterReplies();
        }
    }
}
