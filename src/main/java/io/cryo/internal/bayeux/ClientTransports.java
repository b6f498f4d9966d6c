package io.cryo.internal.bayeux;

import io.cryo.internal.session.SessionEnd;
import io.cryo.internal.session.outbox.LinkWriter;
import io.cryo.internal.session.outbox.Outbox;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * The ways down to one client: at most one socket, one event stream and one held connect. The latest connect decides
 * which carries the deliveries. Safe from any thread; decisions are made under the lock and acted on outside it.
 */
final class ClientTransports {
    /** How long a connect that asks not to wait may wait for messages that are already due. */
    private static final Duration FLUSH_TIME = Duration.ofSeconds(1);

    private final BayeuxContext context;
    private final Outbox outbox;
    private final TransportSwitch transportSwitch;

    /** Only a connect's reply can number a batch, so such a client is polled on every transport. */
    private final boolean acknowledges;

    // Guarded by this.
    private @Nullable WebSocketTransport socket;
    private @Nullable EventSourceTransport stream;
    private @Nullable HeldConnect held;
    private long heldUntil;
    private @Nullable BayeuxError endError;

    ClientTransports(BayeuxContext context, Outbox outbox, boolean acknowledges) {
        this.context = context;
        this.outbox = outbox;
        this.acknowledges = acknowledges;
        transportSwitch = new TransportSwitch(outbox);
    }

    /** Holds a connect that came over that socket, which must have been adopted, or else over HTTP. */
    void hold(HeldConnect connect, @Nullable WebSocketTransport over, boolean wantsStream) {
        boolean hasBacklog = outbox.hasSomethingToWrite();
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
                transportSwitch.select(push == null ? connect : push);
            }
        }
        if (error != null) {
            connect.fail(error);
            return;
        }
        if (superseded != null) {
            // Two loops of connects would otherwise release each other as fast as the network goes.
            superseded.answer(context.replies().retryAfter(BayeuxReplies.SHORT_PAUSE));
        }
        transportSwitch.applySelection();
        if (push instanceof EventSourceTransport) {
            connect.answer(context.replies().retryWhileStreaming());
        } else if (connect.timeout().isZero() && (push != null || !hasBacklog)) {
            answer(connect);
        }
    }

    /** Lets the client connect again at once. */
    void answer(@Nullable HeldConnect connect) {
        if (connect != null) {
            connect.answer(context.replies().retryAfter(Duration.ZERO));
        }
    }

    /** The connect has its answer. */
    void forget(HeldConnect connect) {
        synchronized (this) {
            if (held == connect) {
                held = null;
            }
            transportSwitch.deselect(connect);
        }
        transportSwitch.applySelection();
    }

    /** Makes the socket this client's, in place of any other. */
    void adoptSocket(WebSocketTransport adopted) {
        WebSocketTransport replaced;
        synchronized (this) {
            replaced = endError == null ? socket : adopted;
            if (endError == null) {
                if (socket == adopted) {
                    return;
                }
                socket = adopted;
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

    /** Sends deliveries down the stream from now on, in place of any other. */
    void adoptStream(EventSourceTransport adopted) {
        EventSourceTransport replaced;
        HeldConnect poll = null;
        synchronized (this) {
            replaced = endError == null ? stream : adopted;
            if (endError == null) {
                stream = adopted;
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

    /** The socket or stream has ended, or serves another client now. Deliveries wait for the next connect. */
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

    void tick(long now) {
        HeldConnect due;
        EventSourceTransport idle;
        WebSocketTransport current;
        synchronized (this) {
            current = socket;
            due = now - heldUntil >= 0 ? held : null;
            idle = stream;
        }
        answer(due);
        if (current != null) {
            current.tick(now);
        }
        if (idle != null) {
            idle.keepAlive(now);
        }
    }

    /** Gives up only the connection of a stalled write, so that the client can go on over another. */
    void abortStalledWrite() {
        if (transportSwitch.failWrite() instanceof LinkWriter stalled) {
            drop(stalled);
            stalled.link().abort();
        }
    }

    /** Tells the client, on whatever is open, and closes that. */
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
            // Its next connect may be a whole timeout away.
            lastStream.close(asked || lastConnect != null ? null : error);
        }
        if (lastSocket != null) {
            lastSocket.closeAfterReplies();
        }
    }
}
