package io.cryo.internal.cryo;

import io.cryo.Delivery;
import io.cryo.internal.cryo.frame.AckNumbers;
import io.cryo.internal.cryo.frame.Frame;
import io.cryo.internal.cryo.frame.OutgoingFrame;
import io.cryo.internal.session.ReadWindow;
import io.cryo.internal.session.outbox.Outbox;
import io.cryo.internal.session.outbox.OutgoingMessage;
import io.cryo.internal.session.outbox.QueuePolicy;
import io.cryo.internal.session.outbox.SendCallback;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * Pings a peer at intervals, and reports it dead if nothing at all arrives between two pings. The server and the Java
 * client both use this. Safe from any thread.
 */
public final class Heartbeat {
    private final Outbox outbox;
    private final ReadWindow window;
    private final long intervalNanos;
    /**
     * The pings that await a pong, for CAMP only: its pongs carry no number, so each answers the oldest ping. Null in
     * the other dialects. Guarded by its own lock.
     */
    private final @Nullable Deque<OutgoingMessage> unanswered;

    private volatile boolean heard = true;
    private volatile long dueAt;
    private volatile @Nullable OutgoingMessage lastPing;

    public Heartbeat(Outbox outbox, ReadWindow window, Duration interval, boolean camp, long now) {
        this.outbox = outbox;
        this.window = window;
        intervalNanos = interval.toNanos();
        unanswered = camp ? new ArrayDeque<>(1) : null;
        dueAt = now + intervalNanos;
    }

    /** Notes that something has arrived. Any traffic counts, because a pong may be waiting behind a long upload. */
    public void heard() {
        if (!heard) {
            heard = true;
        }
    }

    /** Starts afresh, for a new link. */
    public void reset(long now) {
        lastPing = null;
        dueAt = now + intervalNanos;
    }

    /** When the next ping is due. */
    long dueAt() {
        return dueAt;
    }

    public boolean isDue(long now) {
        return now - dueAt >= 0;
    }

    /** Sends the next ping if it is due, and says whether the peer still counts as alive. */
    public boolean tick(long now) {
        if (!isDue(now)) {
            return true;
        }
        dueAt = now + intervalNanos;
        OutgoingMessage last = lastPing;
        boolean excused = window.wasPaused();
        if (last != null && last.number() < 0) {
            // The last ping has not been written yet. The timeout of the write ahead of it decides whether the peer is
            // dead.
            return true;
        }
        if (last != null && !heard && !excused) {
            return false;
        }
        heard = false;
        OutgoingMessage ping = newPing();
        lastPing = ping;
        send(ping, delivery -> {
            // The ping was lost with its link, so no answer to it is expected on the next link.
            if (delivery == Delivery.CLOSED) {
                lastPing = null;
            }
        });
        return true;
    }

    public void ping(SendCallback callback) {
        send(newPing(), callback);
    }

    private static OutgoingMessage newPing() {
        return OutgoingFrame.numbered(QueuePolicy.CONTROL, Frame.Ping::new);
    }

    private void send(OutgoingMessage ping, SendCallback callback) {
        Deque<OutgoingMessage> inOrder = unanswered;
        if (inOrder == null) {
            ping.withCallback(callback);
        } else {
            ping.withCallback(delivery -> {
                synchronized (inOrder) {
                    inOrder.remove(ping);
                }
                callback.ended(delivery);
            });
            synchronized (inOrder) {
                inOrder.add(ping);
            }
        }
        outbox.send(ping);
    }

    public void onPong(Frame.Pong pong) {
        Deque<OutgoingMessage> inOrder = unanswered;
        if (inOrder == null) {
            outbox.acknowledge(oldest -> AckNumbers.resolve(pong.ack(), oldest));
            return;
        }
        long number;
        synchronized (inOrder) {
            number = inOrder.stream()
                    .mapToLong(OutgoingMessage::number)
                    .filter(written -> written >= 0)
                    .findFirst()
                    .orElse(-1);
        }
        outbox.acknowledge(oldest -> number);
    }
}
