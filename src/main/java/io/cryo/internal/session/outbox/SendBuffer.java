package io.cryo.internal.session.outbox;

import io.cryo.Delivery;
import io.cryo.internal.transport.Payload;
import io.cryo.internal.util.MemoryBudget;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Holds the messages of an {@link Outbox}, decides which go into the next write, and counts their bytes. Guarded by the
 * outbox's lock.
 *
 * <p>A message normally goes to the list {@code ready}, from there into a write, and then to the {@link AckTracker} if
 * it expects an acknowledgement. Above the high-water mark the session is throttled, and new messages first wait in a
 * {@link SendQueue}, where the drop policy applies. Control frames have a list of their own, which is written first.
 */
final class SendBuffer {
    private static final int MAX_CONTROL_FRAMES = 100_000;
    // Limiting a write lets later control frames overtake the rest, and keeps a transport's copy of the write small.
    private static final int MAX_BATCH_BYTES = 256 << 10;
    private static final int MAX_BATCH_COUNT = 512;

    private final Backpressure limits;
    private final MemoryBudget budget;
    private final EndedMessages ended;

    private final OutgoingList control = new OutgoingList();
    private final OutgoingList ready = new OutgoingList();
    private final AckTracker acks = new AckTracker();
    /** Exists exactly while the session is throttled. */
    private @Nullable SendQueue queue;
    /** Whether a written message is kept until its acknowledgement, to be resent on another link. */
    private boolean retaining;
    /** The bytes that the water marks are compared with. Queued messages and control frames do not count. */
    private long bufferedBytes;

    /** The bytes of all messages that this holds, which closing the session would free. */
    private long heldBytes;
    /** What the memory budget has yet to be charged, or refunded if negative. */
    private long budgetChange;

    SendBuffer(Backpressure limits, MemoryBudget budget, EndedMessages ended) {
        this.limits = limits;
        this.budget = budget;
        this.ended = ended;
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

    /** Whether no message is queued, ready to be written or awaiting its acknowledgement. */
    boolean isEmpty() {
        return !hasSomethingToWrite() && queue == null && acks.isEmpty();
    }

    /** Passes the last changes to the memory budget. All threads share its counter, so a batch updates it only once. */
    void updateBudget() {
        if (budgetChange != 0) {
            budget.charge(budgetChange);
            budgetChange = 0;
        }
    }

    /** Adds a message. Returns false if too many messages that cannot be dropped have piled up. */
    boolean add(OutgoingMessage message) {
        message.charged = true;
        heldBytes += message.weight();
        budgetChange += message.payload.retain() + (long) OutgoingMessage.OVERHEAD;
        if (message.policy == QueuePolicy.CONTROL) {
            control.addLast(message);
            return control.count() <= MAX_CONTROL_FRAMES;
        }
        if (queue == null) {
            buffer(message);
            if (bufferedBytes >= limits.highWaterMark()) {
                queue = new SendQueue(limits, this::end);
            }
        } else if (message.policy == QueuePolicy.RELIABLE) {
            return queue.addReliable(message);
        } else {
            queue.addData(message);
        }
        return true;
    }

    private void buffer(OutgoingMessage message) {
        ready.addLast(message);
        message.countsAsBuffered = true;
        bufferedBytes += message.weight();
    }

    /** Below the low-water mark, moves messages from the queue to the buffer. Throttling ends if all of them fit. */
    void refill() {
        if (queue == null || (bufferedBytes >= limits.lowWaterMark() && bufferedBytes > 0)) {
            return;
        }
        while (bufferedBytes < limits.highWaterMark()) {
            OutgoingMessage message = queue.poll();
            if (message == null) {
                queue = null;
                return;
            }
            buffer(message);
        }
    }

    /** Takes the messages for the next write. Resent ones go first, so that the peer always sees the numbers rise. */
    List<OutgoingMessage> takeBatch(long now) {
        List<OutgoingMessage> batch = new ArrayList<>(4);
        for (long bytes = 0; bytes < MAX_BATCH_BYTES && batch.size() < MAX_BATCH_COUNT; ) {
            OutgoingMessage message = acks.pollResend();
            if (message == null) {
                message = control.count() > 0 ? control.poll() : ready.poll();
                if (message == null) {
                    break;
                }
                if (message.expectsAck) {
                    acks.add(message);
                }
            }
            message.writing = true;
            message.takenAt = now;
            bytes += message.size;
            batch.add(message);
        }
        return batch;
    }

    void written(List<OutgoingMessage> batch, long now) {
        for (OutgoingMessage message : batch) {
            message.writing = false;
            message.writtenAt = now;
            if (!message.expectsAck) {
                end(message, Delivery.WRITTEN);
            } else if (!retaining) {
                stopCounting(message);
                message.payload = Payload.EMPTY;
            }
        }
    }

    /** Ends the message of that number and those that its acknowledgement implies. Says whether it was awaited. */
    boolean acknowledge(long number, long now) {
        OutgoingMessage message = acks.acknowledge(number, now);
        if (message == null) {
            return false;
        }
        end(message, Delivery.ACKNOWLEDGED);
        for (OutgoingMessage earlier = acks.pollImplied(message);
                earlier != null;
                earlier = acks.pollImplied(message)) {
            end(earlier, Delivery.WRITTEN);
        }
        return true;
    }

    /**
     * Prepares for another link: messages that can be sent on it are put back in order, and the others end as closed.
     */
    void linkLost(List<OutgoingMessage> unwritten) {
        for (int i = unwritten.size() - 1; i >= 0; i--) {
            OutgoingMessage message = unwritten.get(i);
            message.writing = false;
            if (!message.expectsAck) {
                (message.policy == QueuePolicy.CONTROL ? control : ready).addFirst(message);
            }
        }
        closeIf(message -> message.boundToLink || (message.number >= 0 && !retaining));
        acks.rewind();
    }

    /**
     * Ends the matching messages as closed. Those in the write in flight that expect no acknowledgement are left alone.
     */
    void closeIf(Predicate<OutgoingMessage> matches) {
        Consumer<OutgoingMessage> close = message -> end(message, Delivery.CLOSED);
        acks.removeIf(matches, close);
        control.removeIf(matches, close);
        ready.removeIf(matches, close);
        if (queue != null) {
            queue.removeIf(matches, close);
        }
    }

    void end(OutgoingMessage message, Delivery delivery) {
        if (message.outcome == null) {
            message.outcome = delivery;
            stopCounting(message);
            ended.add(message);
        }
    }

    private void stopCounting(OutgoingMessage message) {
        if (message.countsAsBuffered) {
            message.countsAsBuffered = false;
            bufferedBytes -= message.weight();
        }
        if (message.charged) {
            message.charged = false;
            heldBytes -= message.weight();
            budgetChange -= message.payload.release() + (long) OutgoingMessage.OVERHEAD;
        }
    }
}
