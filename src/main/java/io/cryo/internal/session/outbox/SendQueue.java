package io.cryo.internal.session.outbox;

import io.cryo.Delivery;
import java.util.HashMap;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The queue in which messages wait while a session is throttled. It applies the queue's limits and the drop policy.
 * Guarded by the outbox's lock.
 */
final class SendQueue {
    // Reliable messages get at least this much room, so that low limits do not break a stream or a history replay.
    private static final long MIN_RELIABLE_BYTES = 8 << 20;
    private static final int MIN_RELIABLE_COUNT = 1024;

    private final Backpressure limits;
    private final BiConsumer<OutgoingMessage, Delivery> discard;
    private final OutgoingList messages = new OutgoingList();
    private final Map<Object, OutgoingMessage> byKey = new HashMap<>();
    private long dataBytes;
    private int dataCount;
    private long reliableBytes;

    SendQueue(Backpressure limits, BiConsumer<OutgoingMessage, Delivery> discard) {
        this.limits = limits;
        this.discard = discard;
    }

    int count() {
        return messages.count();
    }

    /** Queues a message that is never dropped. Returns false if too many of those have piled up. */
    boolean addReliable(OutgoingMessage message) {
        boolean withinBound = reliableBytes < Math.max(limits.maxQueuedBytes(), MIN_RELIABLE_BYTES)
                && messages.count() - dataCount < Math.max(limits.maxQueueCount(), MIN_RELIABLE_COUNT);
        messages.addLast(message);
        reliableBytes += message.size;
        return withinBound;
    }

    /** Queues a data message, or discards it or others as the policy says. */
    void addData(OutgoingMessage message) {
        boolean fits = switch (limits.dropPolicy()) {
            case DROP_OLDEST -> evictFor(message);
            case DROP_NEWEST -> hasRoom(dataCount + 1L, dataBytes + message.size);
            case DEDUPE_LATEST -> replaceWith(message);
        };
        if (fits) {
            messages.addLast(message);
            dataCount++;
            dataBytes += message.size;
        } else {
            discard.accept(message, Delivery.DROPPED);
        }
    }

    private boolean hasRoom(long count, long bytes) {
        return count <= limits.maxQueueCount() && bytes <= limits.maxQueuedBytes();
    }

    private boolean evictFor(OutgoingMessage message) {
        if (!hasRoom(1, message.size)) {
            return false;
        }
        for (OutgoingMessage oldest = messages.first();
                oldest != null && !hasRoom(dataCount + 1L, dataBytes + message.size); ) {
            OutgoingMessage following = oldest.next;
            if (oldest.policy == QueuePolicy.DATA) {
                remove(oldest);
                discard.accept(oldest, Delivery.DROPPED);
            }
            oldest = following;
        }
        return true;
    }

    /**
     * Removes the queued message with the same key, if the new one then fits, and says whether it fits. The new message
     * goes to the back and not to the old one's place, so that it cannot overtake its sender's earlier messages.
     */
    private boolean replaceWith(OutgoingMessage message) {
        OutgoingMessage sameKey = byKey.get(keyOf(message));
        boolean fits = sameKey == null
                ? hasRoom(dataCount + 1L, dataBytes + message.size)
                : hasRoom(dataCount, dataBytes - sameKey.size + message.size);
        if (fits) {
            if (sameKey != null) {
                remove(sameKey);
                discard.accept(sameKey, Delivery.REPLACED);
            }
            byKey.put(keyOf(message), message);
        }
        return fits;
    }

    private static Object keyOf(OutgoingMessage message) {
        return message.dedupeKey != null ? message.dedupeKey : message.payload;
    }

    @Nullable
    OutgoingMessage poll() {
        OutgoingMessage message = messages.first();
        if (message != null) {
            remove(message);
        }
        return message;
    }

    void removeIf(Predicate<OutgoingMessage> matches, Consumer<OutgoingMessage> removed) {
        messages.removeIf(matches, message -> {
            forget(message);
            removed.accept(message);
        });
    }

    private void remove(OutgoingMessage message) {
        messages.remove(message);
        forget(message);
    }

    private void forget(OutgoingMessage message) {
        if (message.policy != QueuePolicy.DATA) {
            reliableBytes -= message.size;
            return;
        }
        dataCount--;
        dataBytes -= message.size;
        if (!byKey.isEmpty()) {
            byKey.remove(keyOf(message));
        }
    }
}
