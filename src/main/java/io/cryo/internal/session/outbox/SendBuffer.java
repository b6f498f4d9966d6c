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
    private final EndedMessages ended;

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

    /** Takes a message, and says whether those that cannot be dropped are still within their bound. */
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

    /** Below the low water mark, moves the queue up, and ends the throttling if all of it fits. */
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

    /** The next write. Resends go first, so that a peer always sees numbers rise. */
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

    /** Prepares for another link: what can go on it is put back in order, and the rest ends. */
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

    /** Ends the matching messages, apart from those in a write that expect no acknowledgement. */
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
