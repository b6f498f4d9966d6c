package io.cryo.internal.session.outbox;

import io.cryo.Delivery;
import io.cryo.internal.transport.Payload;
import io.cryo.internal.util.MemoryBudget;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The bookkeeping of an {@link Outbox}, whose lock guards it: which message waits where, which goes next, and how many
 * bytes they hold. A message moves from the queue to the buffer, into a write, and then awaits its acknowledgement.
 */
final class SendBuffer {
    private static final int MAX_CONTROL_FRAMES = 100_000;
    // A bounded write lets control frames overtake, and keeps a transport's copy of it small.
    private static final int MAX_BATCH_BYTES = 256 << 10;
    private static final int MAX_BATCH_COUNT = 512;

    private final Backpressure limits;
    private final MemoryBudget budget;
    private final BiConsumer<OutgoingMessage, Delivery> onEnd;

    private final OutgoingList control = new OutgoingList();
    private final OutgoingList ready = new OutgoingList();
    private final AckTracker acks = new AckTracker();
    /** Exists exactly while the session is throttled. */
    private @Nullable SendQueue queue;
    /** Whether a written message is kept until its acknowledgement, to be resent on another link. */
    private boolean retaining;
    /** What the water marks measure. */
    private long bufferedBytes;

    private long heldBytes;

    SendBuffer(Backpressure limits, MemoryBudget budget, BiConsumer<OutgoingMessage, Delivery> onEnd) {
        this.limits = limits;
        this.budget = budget;
        this.onEnd = onEnd;
    }

    AckTracker acks() {
        return acks;
    }

    void retainUntilAcknowledged() {
        retaining = true;
    }

    boolean isThrottled() {
        return queue != null;
    }

    long bufferedBytes() {
        return bufferedBytes;
    }

    long heldBytes() {
        return heldBytes;
    }

    int queuedCount() {
        return queue == null ? 0 : queue.count();
    }

    boolean hasSomethingToWrite() {
        return control.count() > 0 || ready.count() > 0 || acks.hasResend();
    }

    /** Takes a message, and says whether those that cannot be dropped are still within their bound. */
    boolean add(OutgoingMessage entry) {
        entry.charged = true;
        heldBytes += entry.weight();
        budget.charge(entry.payload.retain() + (long) OutgoingMessage.OVERHEAD);
        if (entry.lane == QueuePolicy.CONTROL) {
            control.addLast(entry);
            return control.count() <= MAX_CONTROL_FRAMES;
        }
        if (queue == null) {
            buffer(entry);
            if (bufferedBytes >= limits.highWaterMark()) {
                queue = new SendQueue(limits, this::end);
            }
        } else if (entry.lane == QueuePolicy.RELIABLE) {
            return queue.addReliable(entry);
        } else {
            queue.addData(entry);
        }
        return true;
    }

    private void buffer(OutgoingMessage entry) {
        ready.addLast(entry);
        entry.countsAsBuffered = true;
        bufferedBytes += entry.weight();
    }

    /** Below the low water mark, moves the queue up, and ends the throttling if all of it fits. */
    void refill() {
        if (queue == null || (bufferedBytes >= limits.lowWaterMark() && bufferedBytes > 0)) {
            return;
        }
        while (bufferedBytes < limits.highWaterMark()) {
            OutgoingMessage entry = queue.poll();
            if (entry == null) {
                queue = null;
                return;
            }
            buffer(entry);
        }
    }

    /** The next write. Resends go first, so that a peer always sees numbers rise. */
    List<OutgoingMessage> takeBatch(long now) {
        List<OutgoingMessage> batch = new ArrayList<>(4);
        for (long bytes = 0; bytes < MAX_BATCH_BYTES && batch.size() < MAX_BATCH_COUNT; ) {
            OutgoingMessage entry = acks.pollResend();
            if (entry == null) {
                entry = control.count() > 0 ? control.poll() : ready.poll();
                if (entry == null) {
                    break;
                }
                if (entry.expectsAck) {
                    acks.add(entry);
                }
            }
            entry.writing = true;
            entry.takenAt = now;
            bytes += entry.size;
            batch.add(entry);
        }
        return batch;
    }

    void written(List<OutgoingMessage> batch, long now) {
        for (OutgoingMessage entry : batch) {
            entry.writing = false;
            entry.writtenAt = now;
            if (!entry.expectsAck) {
                end(entry, Delivery.WRITTEN);
            } else if (!retaining) {
                release(entry);
                entry.payload = Payload.EMPTY;
            }
        }
    }

    /** Prepares for another link: what can go on it is put back in order, and the rest ends. */
    void linkLost(List<OutgoingMessage> unwritten) {
        for (int i = unwritten.size() - 1; i >= 0; i--) {
            OutgoingMessage entry = unwritten.get(i);
            entry.writing = false;
            if (!entry.expectsAck) {
                (entry.lane == QueuePolicy.CONTROL ? control : ready).addFirst(entry);
            }
        }
        closeIf(entry -> entry.boundToLink || (entry.number >= 0 && !retaining));
        acks.rewind();
    }

    /** Ends the matching messages, apart from those in a write that expect no acknowledgement. */
    void closeIf(Predicate<OutgoingMessage> matches) {
        Consumer<OutgoingMessage> close = entry -> end(entry, Delivery.CLOSED);
        acks.removeIf(matches, close);
        control.removeIf(matches, close);
        ready.removeIf(matches, close);
        if (queue != null) {
            queue.removeIf(matches, close);
        }
    }

    void end(OutgoingMessage entry, Delivery delivery) {
        if (!entry.ended) {
            entry.ended = true;
            release(entry);
            onEnd.accept(entry, delivery);
        }
    }

    private void release(OutgoingMessage entry) {
        if (entry.countsAsBuffered) {
            entry.countsAsBuffered = false;
            bufferedBytes -= entry.weight();
        }
        if (entry.charged) {
            entry.charged = false;
            heldBytes -= entry.weight();
            budget.charge(-(entry.payload.release() + (long) OutgoingMessage.OVERHEAD));
        }
    }
}
