package io.cryo.internal.session.outbox;

import io.cryo.Delivery;
import io.cryo.internal.util.Log;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Counts how the messages of an {@link Outbox} ended, and collects those whose {@link SendCallback} has yet to be
 * called. Guarded by the outbox's lock.
 */
final class EndedMessages {
    private static final Log LOG = Log.of(EndedMessages.class);

    private final TrafficMeters meters;

    private @Nullable List<OutgoingMessage> unreported;
    private int unannouncedDrops;
    private long ackTimeouts;
    private long dropped;

    EndedMessages(TrafficMeters meters) {
        this.meters = meters;
    }

    void add(OutgoingMessage message) {
        if (message.outcome == Delivery.TIMED_OUT) {
            ackTimeouts++;
            meters.ackTimeouts().accept(1);
        } else if (SendCallback.isDrop(message.outcome)) {
            dropped++;
            unannouncedDrops += isDropToAnnounce(message) ? 1 : 0;
            meters.drops().accept(1);
        }
        if (message.callback != null) {
            if (unreported == null) {
                unreported = new ArrayList<>(2);
            }
            unreported.add(message);
        }
    }

    private static boolean isDropToAnnounce(OutgoingMessage message) {
        return SendCallback.isDrop(message.outcome) && message.callback != null && message.callback.announcesDrops();
    }

    /** The messages that the caller must pass to {@link #report}; null if there are none. */
    @Nullable
    List<OutgoingMessage> takeUnreported() {
        List<OutgoingMessage> taken = unreported;
        unreported = null;
        return taken;
    }

    /**
     * Calls the messages' callbacks. Call this outside the outbox's lock.
     *
     * @return the number to pass to {@link #dropsAnnounced}
     */
    static int report(List<OutgoingMessage> messages) {
        int drops = 0;
        for (OutgoingMessage message : messages) {
            SendCallback callback = Objects.requireNonNull(message.callback);
            LOG.guard("A send's callback", () -> callback.ended(Objects.requireNonNull(message.outcome)));
            drops += isDropToAnnounce(message) ? 1 : 0;
        }
        return drops;
    }

    /** Whether a dropped message's callback has yet to queue its notice for the peer. */
    boolean hasUnannouncedDrops() {
        return unannouncedDrops > 0;
    }

    void dropsAnnounced(int count) {
        unannouncedDrops -= count;
    }

    long ackTimeouts() {
        return ackTimeouts;
    }

    long dropped() {
        return dropped;
    }
}
