package io.cryo.internal.session.outbox;

import io.cryo.Delivery;
import java.util.HashMap;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Where messages wait while a session is throttled, under the caps and the drop policy. Guarded by its outbox. */
final class SendQueue {
    // Tight caps on data must not leave a healthy stream or a history replay without room.
    private static final long MIN_RELIABLE_BYTES = 8 << 20;
    private static final int MIN_RELIABLE_COUNT = 1024;

    private final Backpressure limits;
    private final BiConsumer<OutgoingMessage, Delivery> discard;
    private final OutgoingList entries = new OutgoingList();
    private final Map<Object, OutgoingMessage> byKey = new HashMap<>();
    private long dataBytes;
    private int dataCount;
    private long reliableBytes;

    SendQueue(Backpressure limits, BiConsumer<OutgoingMessage, Delivery> discard) {
        this.limits = limits;
        this.discard = discard;
    }

    int count() {
        return entries.count();
    }

    /** Queues a message that is never dropped, and says whether those are still within their bound. */
    boolean addReliable(OutgoingMessage entry) {
        boolean withinBound = reliableBytes < Math.max(limits.maxQueuedBytes(), MIN_RELIABLE_BYTES)
                && entries.count() - dataCount < Math.max(limits.maxQueueCount(), MIN_RELIABLE_COUNT);
        entries.addLast(entry);
        reliableBytes += entry.size;
        return withinBound;
    }

    /** Queues a data message, or discards it or others as the policy says. */
    void addData(OutgoingMessage entry) {
        boolean fits = switch (limits.dropPolicy()) {
            case DROP_OLDEST -> evictFor(entry);
            case DROP_NEWEST -> hasRoom(dataCount + 1L, dataBytes + entry.size);
            case DEDUPE_LATEST -> replaceWith(entry);
        };
        if (fits) {
            entries.addLast(entry);
            dataCount++;
            dataBytes += entry.size;
        } else {
            discard.accept(entry, Delivery.DROPPED);
        }
    }

    private boolean hasRoom(long count, long bytes) {
        return count <= limits.maxQueueCount() && bytes <= limits.maxQueuedBytes();
    }

    private boolean evictFor(OutgoingMessage entry) {
        if (!hasRoom(1, entry.size)) {
            return false;
        }
        for (OutgoingMessage oldest = entries.first();
                oldest != null && !hasRoom(dataCount + 1L, dataBytes + entry.size); ) {
            OutgoingMessage following = oldest.next;
            if (oldest.lane == QueuePolicy.DATA) {
                remove(oldest);
                discard.accept(oldest, Delivery.DROPPED);
            }
            oldest = following;
        }
        return true;
    }

    /** The newcomer joins at the back, not in its twin's place, so that no sender's order is turned around. */
    private boolean replaceWith(OutgoingMessage entry) {
        OutgoingMessage twin = byKey.get(keyOf(entry));
        boolean fits = twin == null
                ? hasRoom(dataCount + 1L, dataBytes + entry.size)
                : hasRoom(dataCount, dataBytes - twin.size + entry.size);
        if (fits) {
            if (twin != null) {
                remove(twin);
                discard.accept(twin, Delivery.REPLACED);
            }
            byKey.put(keyOf(entry), entry);
        }
        return fits;
    }

    private static Object keyOf(OutgoingMessage entry) {
        return entry.dedupeKey != null ? entry.dedupeKey : entry.payload;
    }

    @Nullable
    OutgoingMessage poll() {
        OutgoingMessage entry = entries.first();
        if (entry != null) {
            remove(entry);
        }
        return entry;
    }

    void removeIf(Predicate<OutgoingMessage> matches, Consumer<OutgoingMessage> removed) {
        entries.removeIf(matches, entry -> {
            forget(entry);
            removed.accept(entry);
        });
    }

    private void remove(OutgoingMessage entry) {
        entries.remove(entry);
        forget(entry);
    }

    private void forget(OutgoingMessage entry) {
        if (entry.lane != QueuePolicy.DATA) {
            reliableBytes -= entry.size;
            return;
        }
        dataCount--;
        dataBytes -= entry.size;
        if (!byKey.isEmpty()) {
            byKey.remove(keyOf(entry));
        }
    }
}
