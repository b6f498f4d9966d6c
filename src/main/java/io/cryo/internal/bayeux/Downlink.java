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
final class Downlink {
    /** How long a connect that asks not to wait may wait for messages that are already due. */
    private static final Duration FLUSH_TIME = Duration.ofSeconds(1);

    private final BayeuxContext context;
    private final Outbox outbox;
    private final TransportSwitch handover;

    /** Only a connect's reply can number a batch, so such a client is polled on every transport. */
    private final boolean acknowledges;

    // Guarded by this.
    private @Nullable WebSocketTransport socket;
    private @Nullable EventSourceTransport stream;
    private @Nullable HeldConnect held;
    private long heldUntil;
    private @Nullable BayeuxError farewell;

    Downlink(BayeuxContext context, Outbox outbox, boolean acknowledges) {
        this.context = context;
        this.outbox = outbox;
        this.acknowledges = acknowledges;
        handover = new TransportSwitch(outbox);
    }

    /** Holds a connect that came over that socket, which must have been adopted, or else over HTTP. */
    void hold(HeldConnect connect, @Nullable WebSocketTransport over, boolean wantsStream) {
        boolean hasBacklog = outbox.hasSomethingToWrite();
        HeldConnect superseded = null;
        LinkWriter push = null;
        BayeuxError gone;
        synchronized (this) {
            gone = farewell;
            if (over != null && over != socket) {
                superseded = connect;
            } else if (gone == null) {
                if (!acknowledges) {
                    push = over == null && wantsStream ? stream : over;
                }
                superseded = held;
                held = connect;
                heldUntil = context.server().timers().nanos()
                        + (connect.patience().isZero() ? FLUSH_TIME : connect.patience()).toNanos();
                handover.choose(push == null ? connect : push);
            }
        }
        if (gone != null) {
            connect.fail(gone);
            return;
        }
        if (superseded != null) {
            // Two loops of connects would otherwise release each other as fast as the network goes.
            superseded.release(context.replies().retryAfter(BayeuxReplies.SHORT_PAUSE));
        }
        handover.move();
        if (push instanceof EventSourceTransport) {
            connect.release(context.replies().retryWhileStreaming());
        } else if (connect.patience().isZero() && (push != null || !hasBacklog)) {
            release(connect);
        }
    }

    /** Lets the client connect again at once. */
    void release(@Nullable HeldConnect connect) {
        if (connect != null) {
            connect.release(context.replies().retryAfter(Duration.ZERO));
        }
    }

    /** The connect has its answer. */
    void forget(HeldConnect connect) {
        synchronized (this) {
            if (held == connect) {
                held = null;
            }
            handover.giveUp(connect);
        }
        handover.move();
    }

    /** Makes the socket this client's, in place of any other. */
    void adoptSocket(WebSocketTransport adopted) {
        WebSocketTransport dismissed;
        synchronized (this) {
            dismissed = farewell == null ? socket : adopted;
            if (farewell == null) {
                if (socket == adopted) {
                    return;
                }
                socket = adopted;
            }
        }
        if (dismissed != null) {
            drop(dismissed);
            dismissed.retire();
        }
    }

    synchronized boolean hasSocket() {
        return socket != null;
    }

    /** Sends deliveries down the stream from now on, in place of any other. */
    void adoptStream(EventSourceTransport adopted) {
        EventSourceTransport dismissed;
        HeldConnect poll = null;
        synchronized (this) {
            dismissed = farewell == null ? stream : adopted;
            if (farewell == null) {
                stream = adopted;
                if (!acknowledges) {
                    handover.choose(adopted);
                    poll = held;
                }
            }
        }
        if (dismissed != null) {
            dismissed.close(null);
        }
        release(poll);
        handover.move();
    }

    /** The socket or stream has ended, or serves another client now. Deliveries wait for the next connect. */
    void drop(LinkWriter wire) {
        HeldConnect orphan = null;
        synchronized (this) {
            if (wire == socket) {
                socket = null;
            } else if (wire == stream) {
                stream = null;
            }
            if (held != null && held.cameOver(wire)) {
                orphan = held;
            }
            handover.giveUp(wire);
        }
        if (orphan != null) {
            orphan.release(context.replies().retryAfter(BayeuxReplies.SHORT_PAUSE));
        }
        handover.move();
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
        release(due);
        if (current != null) {
            current.tick(now);
        }
        if (idle != null) {
            idle.keepAlive(now);
        }
    }

    /** Gives up only the connection of a stalled write, so that the client can go on over another. */
    void giveUpWrite() {
        if (handover.failWrite() instanceof LinkWriter stalled) {
            drop(stalled);
            stalled.link().abort();
        }
    }

    /** Tells the client, on whatever is open, and closes that. */
    void end(SessionEnd closure, BayeuxError error) {
        WebSocketTransport lastSocket;
        EventSourceTransport lastStream;
        HeldConnect lastConnect;
        synchronized (this) {
            farewell = error;
            lastSocket = socket;
            lastStream = stream;
            lastConnect = held;
        }
        boolean asked = closure.cause() == SessionEnd.Cause.CLIENT;
        if (lastConnect != null && asked) {
            lastConnect.release(context.replies().stop());
        } else if (lastConnect != null) {
            lastConnect.fail(error);
        }
        if (lastStream != null) {
            // Its next connect may be a whole timeout away.
            lastStream.close(asked || lastConnect != null ? null : error);
        }
        if (lastSocket != null) {
            lastSocket.retire();
        }
    }
}
