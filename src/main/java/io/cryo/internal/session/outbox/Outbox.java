package io.cryo.internal.session.outbox;

import io.cryo.Delivery;
import io.cryo.SessionStats;
import io.cryo.internal.session.SessionEnd;
import io.cryo.internal.transport.Payload;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.MemoryBudget;
import io.cryo.internal.util.Timers;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Everything that one session has yet to deliver. Any thread adds; one write is in flight; and every message ends
 * exactly once. Decisions are made under the lock, and {@link #settle()} acts on them outside it.
 *
 * <p>Writing is a task on the workers, never the sender's job. So a send cannot block, and whatever gathers before
 * that task runs, such as an acknowledgement and its reply, shares one write without having waited for it.
 */
public final class Outbox {
    private static final Log LOG = Log.of(Outbox.class);

    /** What the outboxes of a node share. */
    public record Context(
            Backpressure limits,
            Duration ackTimeout,
            Duration writeTimeout,
            Timers timers,
            Executor workers,
            MemoryBudget budget,
            TrafficMeters meters) {}

    /** Told outside the lock, on any thread. Never blocks. */
    public interface Listener {
        void onWritabilityChanged();

        /** After {@link #seal()}: nothing is left to write or to await. May be repeated. */
        void onDrained();

        /** The outbox cannot go on as it is: the peer is too slow, a write is stalled, or encoding failed. */
        void onTrouble(SessionEnd closure);
    }

    private enum State {
        OPEN,
        SEALED,
        CLOSED
    }

    private record Outcome(SendCallback receipt, Delivery delivery) {}

    private final Context context;
    private final Listener listener;

    // All guarded by this.
    private final SendBuffer buffer;
    private State state = State.OPEN;
    private @Nullable BatchWriter wire;
    private @Nullable List<OutgoingMessage> inFlight;
    private long writeDeadline;
    private long ackPatienceNanos;
    private boolean writeScheduled;
    private boolean gaveUpOnMessage;
    private @Nullable Function<Payload, SendCallback> observer;
    private long bytesOut;
    private long ackTimeouts;
    private long dropped;

    // Decided under the lock and not yet acted on.
    private @Nullable List<Outcome> outcomes;
    private @Nullable SessionEnd trouble;
    /** Drops that their receipts have yet to announce. Until then nothing behind them may leave the queue. */
    private int unreportedDrops;

    private boolean throttlingBegan;
    private boolean reportedThrottled;

    public Outbox(Context context, Listener listener) {
        this.context = context;
        this.listener = listener;
        buffer = new SendBuffer(context.limits(), context.budget(), this::ended);
        ackPatienceNanos = context.ackTimeout().toNanos();
    }

    /** Keeps written messages until they are acknowledged, for at most that long, and resends them on the next wire. */
    public synchronized void retainUntilAcknowledged(Duration patience) {
        buffer.retainUntilAcknowledged();
        ackPatienceNanos = patience.toNanos();
    }

    /** Leaves out a number that the protocol's opening has used. */
    public synchronized void skipNumber() {
        buffer.acks().skipNumber();
    }

    /**
     * Reports each further message that is not a topic's, until it is called with null. The observer runs under the
     * outbox's lock, and returns the receipt to tell how that message ended.
     */
    public synchronized void observeDirectSends(@Nullable Function<Payload, SendCallback> newObserver) {
        observer = newObserver;
    }

    public void send(OutgoingMessage message) {
        enqueue(message);
        settle();
        context.budget().enforce();
    }

    /** The first half of {@link #send}, safe under another lock. Call {@link #settle()} after releasing that. */
    public synchronized void enqueue(OutgoingMessage message) {
        SendCallback own = message.receipt;
        // Only the receipt of a topic's message announces drops.
        if (observer != null && message.lane != QueuePolicy.CONTROL && (own == null || !own.announcesDrops())) {
            SendCallback observing = observer.apply(message.payload);
            message.receipt = own == null ? observing : own.andThen(observing);
        }
        // Until the close, the peer's messages are still delivered, and so still acknowledged.
        if (state == State.CLOSED || (state == State.SEALED && message.lane != QueuePolicy.CONTROL)) {
            buffer.end(message, Delivery.CLOSED);
        } else if (!buffer.add(message)) {
            trouble = SessionEnd.TOO_SLOW;
        }
        // A sender may see a spell that is over again before anyone settles, and it then waits to hear of the end.
        throttlingBegan |= buffer.isThrottled() && !reportedThrottled;
    }

    /** Starts writing to the wire, in place of any other. */
    public void attach(BatchWriter newWire) {
        synchronized (this) {
            loseWire();
            if (state != State.CLOSED) {
                wire = newWire;
            }
        }
        settle();
    }

    /** Stops writing to that wire, if it is the current one. A write in flight counts as failed. */
    public void detach(BatchWriter oldWire) {
        synchronized (this) {
            if (wire == oldWire) {
                loseWire();
            }
        }
        settle();
    }

    private void loseWire() {
        if (wire != null) {
            buffer.linkLost(inFlight == null ? List.of() : inFlight);
            wire = null;
            inFlight = null;
        }
    }

    /**
     * Confirms one message; an unknown number is ignored.
     *
     * @param number given the oldest number still awaited, finds the full number from the part that the wire carries
     * @return whether the message was awaited
     */
    public boolean acknowledge(LongUnaryOperator number) {
        OutgoingMessage entry;
        synchronized (this) {
            AckTracker acks = buffer.acks();
            entry = acks.acknowledge(
                    number.applyAsLong(acks.oldestNumber()), context.timers().nanos());
            if (entry != null) {
                buffer.end(entry, Delivery.ACKNOWLEDGED);
                for (OutgoingMessage earlier = acks.pollImplied(entry);
                        earlier != null;
                        earlier = acks.pollImplied(entry)) {
                    buffer.end(earlier, Delivery.WRITTEN);
                }
            }
        }
        settle();
        return entry != null;
    }

    /** Confirms every message up to and including that number. */
    public void acknowledgeThrough(long number) {
        synchronized (this) {
            AckTracker acks = buffer.acks();
            long now = context.timers().nanos();
            while (!acks.isEmpty() && acks.oldestNumber() <= number) {
                OutgoingMessage entry = acks.acknowledge(acks.oldestNumber(), now);
                if (entry != null) {
                    buffer.end(entry, Delivery.ACKNOWLEDGED);
                }
            }
        }
        settle();
    }

    /** Ends what was meant for a peer that has lost its state: all that was written, and the answers to its frames. */
    public void abandonWritten() {
        synchronized (this) {
            buffer.closeIf(entry -> entry.number >= 0 || entry.lane == QueuePolicy.CONTROL);
        }
        settle();
    }

    /** Ends those of the messages that have never been written, so that they never will be. */
    public void withdraw(Set<OutgoingMessage> messages) {
        synchronized (this) {
            buffer.closeIf(entry -> entry.number < 0 && messages.contains(entry));
        }
        settle();
    }

    /** Applies the deadlines. */
    public void tick(long now) {
        synchronized (this) {
            buffer.acks().expire(now - ackPatienceNanos, entry -> {
                gaveUpOnMessage |= !entry.boundToLink;
                buffer.end(entry, Delivery.TIMED_OUT);
            });
            if (inFlight != null && now - writeDeadline >= 0) {
                trouble = SessionEnd.WRITE_STALLED;
            }
        }
        settle();
    }

    /** Refuses further messages, but goes on delivering those that it has. */
    public void seal() {
        synchronized (this) {
            if (state == State.OPEN) {
                state = State.SEALED;
            }
        }
        settle();
    }

    /** Ends every message as closed, now and from now on. */
    public void close() {
        synchronized (this) {
            state = State.CLOSED;
            loseWire();
            buffer.closeIf(entry -> true);
        }
        settle();
    }

    /** The wire that has a write in flight, if any. */
    public synchronized Optional<BatchWriter> busyWire() {
        return Optional.ofNullable(inFlight == null ? null : wire);
    }

    /** Whether a message timed out. It cannot be resent, so going on over another link could leave a silent hole. */
    public synchronized boolean hasGivenUpOnMessage() {
        return gaveUpOnMessage;
    }

    /** Whether the message has neither ended nor been taken for a write. */
    public synchronized boolean isUntouched(OutgoingMessage message) {
        return !message.ended && !message.writing && message.number < 0;
    }

    public synchronized boolean isThrottled() {
        return buffer.isThrottled();
    }

    public synchronized boolean hasSomethingToWrite() {
        return buffer.hasSomethingToWrite();
    }

    public synchronized long heldBytes() {
        return buffer.heldBytes();
    }

    public synchronized SessionStats stats(long bytesIn) {
        return new SessionStats(
                buffer.acks().roundTrip(),
                bytesIn,
                bytesOut,
                ackTimeouts,
                dropped,
                buffer.bufferedBytes(),
                buffer.queuedCount());
    }

    private void ended(OutgoingMessage entry, Delivery delivery) {
        if (delivery == Delivery.TIMED_OUT) {
            ackTimeouts++;
            context.meters().ackTimeouts().accept(1);
        } else if (isDrop(delivery)) {
            dropped++;
            unreportedDrops += entry.receipt != null && entry.receipt.announcesDrops() ? 1 : 0;
            context.meters().drops().accept(1);
        }
        if (entry.receipt != null) {
            if (outcomes == null) {
                outcomes = new ArrayList<>(2);
            }
            outcomes.add(new Outcome(entry.receipt, delivery));
        }
    }

    private static boolean isDrop(Delivery delivery) {
        return delivery == Delivery.DROPPED || delivery == Delivery.REPLACED;
    }

    /** Does what the last changes call for: tells receipts and the listener, and schedules a write. */
    public void settle() {
        List<Outcome> toReport;
        SessionEnd toRaise;
        boolean writabilityChanged;
        boolean startWrite;
        boolean drained;
        synchronized (this) {
            if (unreportedDrops == 0) {
                buffer.refill();
            }
            toReport = outcomes;
            outcomes = null;
            toRaise = trouble;
            trouble = null;
            writabilityChanged = state == State.OPEN && (throttlingBegan || reportedThrottled != buffer.isThrottled());
            throttlingBegan = false;
            reportedThrottled = buffer.isThrottled();
            boolean hasMore = buffer.hasSomethingToWrite();
            startWrite = hasMore && wire != null && inFlight == null && !writeScheduled;
            writeScheduled |= startWrite;
            drained = state == State.SEALED
                    && !hasMore
                    && !buffer.isThrottled()
                    && inFlight == null
                    && buffer.acks().isEmpty();
        }
        if (toReport != null) {
            report(toReport);
        }
        if (startWrite) {
            context.workers().execute(this::write);
        }
        if (writabilityChanged) {
            listener.onWritabilityChanged();
        }
        if (toRaise != null) {
            listener.onTrouble(toRaise);
        }
        if (drained) {
            listener.onDrained();
        }
    }

    private void report(List<Outcome> ended) {
        int drops = 0;
        for (Outcome outcome : ended) {
            LOG.guard("A receipt", () -> outcome.receipt().ended(outcome.delivery()));
            drops += isDrop(outcome.delivery()) && outcome.receipt().announcesDrops() ? 1 : 0;
        }
        if (drops > 0) {
            synchronized (this) {
                unreportedDrops -= drops;
            }
            settle();
        }
    }

    private void write() {
        BatchWriter target;
        List<OutgoingMessage> batch;
        long payloadBytes = 0;
        int messages = 0;
        synchronized (this) {
            writeScheduled = false;
            target = wire;
            if (target == null || !buffer.hasSomethingToWrite()) {
                return;
            }
            long now = context.timers().nanos();
            batch = buffer.takeBatch(now);
            for (OutgoingMessage entry : batch) {
                payloadBytes += entry.size;
                messages += entry.lane == QueuePolicy.CONTROL ? 0 : 1;
            }
            inFlight = batch;
            // A large message on a slow link is progress that no transport reports, so each MiB earns more time.
            writeDeadline = now + context.writeTimeout().toNanos() * (1 + Math.min(payloadBytes >> 20, 64));
        }
        try {
            long bytes = target.write(batch, written -> writeEnded(batch, written));
            synchronized (this) {
                bytesOut += bytes;
            }
            context.meters().sent(messages, bytes);
        } catch (RuntimeException failure) {
            LOG.warn("Could not encode a message", failure);
            listener.onTrouble(SessionEnd.SERVER_FAULT);
        }
    }

    private void writeEnded(List<OutgoingMessage> batch, boolean written) {
        synchronized (this) {
            if (inFlight != batch) {
                return;
            }
            if (written) {
                inFlight = null;
                buffer.written(batch, context.timers().nanos());
            } else {
                loseWire();
            }
        }
        settle();
    }
}
