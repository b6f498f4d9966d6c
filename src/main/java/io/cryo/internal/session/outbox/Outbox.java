package io.cryo.internal.session.outbox;

import io.cryo.Delivery;
import io.cryo.SessionStats;
import io.cryo.internal.session.SessionEnd;
import io.cryo.internal.transport.Payload;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.MemoryBudget;
import io.cryo.internal.util.Timers;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Everything that one session has yet to deliver. Any thread adds messages, one write is in flight at a time, and every
 * message ends exactly once. Each method changes the state under the lock, and runs the {@link #followUp()} after
 * releasing the lock, so that no callback is called under it.
 *
 * <p>Writing is a task on the workers, never the sender's job. So a send cannot block, and whatever gathers before
 * that task runs, such as an acknowledgement and its reply, shares one write without having waited for it.
 */
public final class Outbox {
    private static final Log LOG = Log.of(Outbox.class);

    /** The settings and services that the outboxes of a node share. */
    public record Context(
            Backpressure limits,
            Duration ackTimeout,
            Duration writeTimeout,
            Timers timers,
            Executor workers,
            MemoryBudget budget,
            TrafficMeters meters) {}

    /** The owner of an outbox. Its methods are called outside the outbox's lock, on any thread, and never block. */
    public interface Listener {
        /** Throttling has begun or ended. */
        void onWritabilityChanged();

        /** After {@link #seal()}: nothing is left to write or to await. May be repeated. */
        void onDrained();

        /** The outbox cannot continue as it is: the peer is too slow, a write is stalled, or encoding failed. */
        void onTrouble(SessionEnd end);

        /** The outbox needs a call of {@link #tick} when this time has come. That call reports any later deadline. */
        void onDeadline(long deadline);
    }

    private enum State {
        OPEN,
        SEALED,
        CLOSED
    }

    private final Context context;
    private final Listener listener;

    // All guarded by this.
    private final SendBuffer buffer;
    private final EndedMessages ended;
    private State state = State.OPEN;
    private @Nullable BatchWriter writer;
    private @Nullable List<OutgoingMessage> inFlight;
    private long writeDeadline;
    private long ackTimeoutNanos;
    private boolean writeScheduled;
    private boolean gaveUpOnMessage;
    private @Nullable Function<Payload, SendCallback> observer;
    private long bytesOut;
    /** A problem that the next follow-up reports to the listener. */
    private @Nullable SessionEnd trouble;
    /** Whether the outbox was throttled at the last follow-up. */
    private boolean wasThrottled;

    public Outbox(Context context, Listener listener) {
        this.context = context;
        this.listener = listener;
        ended = new EndedMessages(context.meters());
        buffer = new SendBuffer(context.limits(), context.budget(), ended);
        ackTimeoutNanos = context.ackTimeout().toNanos();
    }

    /** Keeps each written message until its acknowledgement or the timeout, so that a new writer can resend it. */
    public synchronized void retainUntilAcknowledged(Duration timeout) {
        buffer.retainUntilAcknowledged();
        ackTimeoutNanos = timeout.toNanos();
    }

    /** Leaves out one acknowledgement number, which the protocol has used for a frame of its handshake. */
    public synchronized void skipNumber() {
        buffer.acks().skipNumber();
    }

    /**
     * Shows the observer each further message that does not come from a topic, until this is called with null. The
     * observer runs under the outbox's lock, and returns a callback that is told how the message ended.
     */
    public synchronized void observeDirectSends(@Nullable Function<Payload, SendCallback> newObserver) {
        observer = newObserver;
    }

    public void send(OutgoingMessage message) {
        enqueue(message).run();
        context.budget().enforce();
    }

    /**
     * Adds a message, for a caller that fixes the order of messages under a lock of its own.
     *
     * @return the rest of the send, which the caller must run after releasing that lock
     */
    public synchronized Runnable enqueue(OutgoingMessage message) {
        SendCallback own = message.callback;
        boolean isFromTopic = own != null && own.announcesDrops();
        if (observer != null && message.policy != QueuePolicy.CONTROL && !isFromTopic) {
            SendCallback observing = observer.apply(message.payload);
            message.callback = own == null ? observing : own.andThen(observing);
        }
        // A sealed outbox still takes control frames: the peer's messages are delivered, and so must be acknowledged,
        // until the session has closed.
        if (state == State.CLOSED || (state == State.SEALED && message.policy != QueuePolicy.CONTROL)) {
            buffer.end(message, Delivery.CLOSED);
        } else if (!buffer.add(message)) {
            trouble = SessionEnd.TOO_SLOW;
        }
        return followUp();
    }

    /** Starts writing to that writer, in place of any other. */
    public void attach(BatchWriter newWriter) {
        update(() -> {
            dropWriter();
            if (state != State.CLOSED) {
                writer = newWriter;
            }
        });
    }

    /** Stops writing to that writer, if it is the current one. A write in flight counts as failed. */
    public void detach(BatchWriter oldWriter) {
        update(() -> {
            if (writer == oldWriter) {
                dropWriter();
            }
        });
    }

    private void dropWriter() {
        if (writer != null) {
            buffer.linkLost(inFlight == null ? List.of() : inFlight);
            writer = null;
            inFlight = null;
        }
    }

    /**
     * Confirms one message; an unknown number is ignored.
     *
     * @param number returns the message's full number, given the oldest number that is still awaited. A protocol whose
     *     numbers wrap around needs the oldest to tell which message is meant.
     * @return whether the message was awaited
     */
    public boolean acknowledge(LongUnaryOperator number) {
        long now = context.timers().nanos();
        boolean wasAwaited;
        Runnable followUp;
        synchronized (this) {
            wasAwaited = buffer.acknowledge(number.applyAsLong(buffer.acks().oldestNumber()), now);
            followUp = followUp();
        }
        followUp.run();
        return wasAwaited;
    }

    /** Confirms every message up to and including that number. */
    public void acknowledgeThrough(long number) {
        update(() -> {
            AckTracker acks = buffer.acks();
            long now = context.timers().nanos();
            while (!acks.isEmpty() && acks.oldestNumber() <= number) {
                buffer.acknowledge(acks.oldestNumber(), now);
            }
        });
    }

    /** Ends the messages meant for a peer that has lost its state: all written ones, and the answers to its frames. */
    public void abandonWritten() {
        update(() -> buffer.closeIf(message -> message.number >= 0 || message.policy == QueuePolicy.CONTROL));
    }

    /** Ends those of the messages that have never been written, so that they never will be. */
    public void withdraw(Set<OutgoingMessage> messages) {
        update(() -> buffer.closeIf(message -> message.number < 0 && messages.contains(message)));
    }

    /** Ends the messages whose acknowledgement is overdue, and reports a write that has taken too long. */
    public void tick(long now) {
        update(() -> {
            buffer.acks().expire(now - ackTimeoutNanos, message -> {
                gaveUpOnMessage |= !message.boundToLink;
                buffer.end(message, Delivery.TIMED_OUT);
            });
            if (inFlight != null && now - writeDeadline >= 0) {
                trouble = SessionEnd.WRITE_STALLED;
            }
        });
        nextDeadline().ifPresent(listener::onDeadline);
    }

    private synchronized OptionalLong nextDeadline() {
        OutgoingMessage oldest = buffer.acks().oldestWritten();
        if (oldest == null) {
            return inFlight == null ? OptionalLong.empty() : OptionalLong.of(writeDeadline);
        }
        long ackDeadline = oldest.writtenAt + ackTimeoutNanos;
        return OptionalLong.of(inFlight != null && writeDeadline - ackDeadline < 0 ? writeDeadline : ackDeadline);
    }

    /** Refuses further messages, but goes on delivering those that it has. */
    public void seal() {
        update(() -> state = state == State.OPEN ? State.SEALED : state);
    }

    /** Ends every message as closed, now and from now on. */
    public void close() {
        update(() -> {
            state = State.CLOSED;
            dropWriter();
            buffer.closeIf(message -> true);
        });
    }

    /** The writer, if it has a write in flight. */
    public synchronized Optional<BatchWriter> busyWriter() {
        return Optional.ofNullable(inFlight == null ? null : writer);
    }

    /** Whether a message has timed out. It cannot be resent, so resuming on another link could lose it unnoticed. */
    public synchronized boolean hasGivenUpOnMessage() {
        return gaveUpOnMessage;
    }

    /** Whether the message has neither ended nor been taken for a write. */
    public synchronized boolean isWaiting(OutgoingMessage message) {
        return message.outcome == null && !message.writing && message.number < 0;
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
                ended.ackTimeouts(),
                ended.dropped(),
                buffer.bufferedBytes(),
                buffer.queuedCount());
    }

    /** Makes a change under the lock, and then runs the follow-up. */
    private void update(Runnable change) {
        Runnable followUp;
        synchronized (this) {
            change.run();
            followUp = followUp();
        }
        followUp.run();
    }

    /**
     * Decides, under the lock, what the last change calls for. The returned task, to be run outside the lock, calls the
     * callbacks of ended messages, schedules a write and tells the listener.
     */
    private Runnable followUp() {
        // The notice of a drop must reach the peer before any message that was queued behind the dropped one.
        if (!ended.hasUnannouncedDrops()) {
            buffer.refill();
        }
        buffer.updateBudget();
        List<OutgoingMessage> toReport = ended.takeUnreported();
        SessionEnd toRaise = trouble;
        trouble = null;
        boolean writabilityChanged = state == State.OPEN && wasThrottled != buffer.isThrottled();
        wasThrottled = buffer.isThrottled();
        boolean startWrite = writer != null && inFlight == null && !writeScheduled && buffer.hasSomethingToWrite();
        writeScheduled |= startWrite;
        boolean drained = state == State.SEALED && inFlight == null && buffer.isEmpty();
        if (toReport == null && toRaise == null && !writabilityChanged && !startWrite && !drained) {
            return () -> {};
        }
        return () -> {
            int drops = toReport == null ? 0 : EndedMessages.report(toReport);
            if (drops > 0) {
                update(() -> ended.dropsAnnounced(drops));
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
        };
    }

    private void write() {
        BatchWriter target;
        List<OutgoingMessage> batch;
        long deadline;
        int messages = 0;
        synchronized (this) {
            writeScheduled = false;
            target = writer;
            if (target == null || !buffer.hasSomethingToWrite()) {
                return;
            }
            long now = context.timers().nanos();
            batch = buffer.takeBatch(now);
            long payloadBytes = 0;
            for (OutgoingMessage message : batch) {
                payloadBytes += message.size;
                messages += message.policy == QueuePolicy.CONTROL ? 0 : 1;
            }
            inFlight = batch;
            // No transport reports the progress of a large write on a slow link, so each MiB extends the deadline.
            deadline = now + context.writeTimeout().toNanos() * (1 + Math.min(payloadBytes >> 20, 64));
            writeDeadline = deadline;
        }
        listener.onDeadline(deadline);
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
        long now = context.timers().nanos();
        boolean awaitsAcks;
        long ackDeadline;
        Runnable followUp;
        synchronized (this) {
            if (inFlight != batch) {
                return;
            }
            if (written) {
                inFlight = null;
                buffer.written(batch, now);
            } else {
                dropWriter();
            }
            awaitsAcks = !buffer.acks().isEmpty();
            ackDeadline = now + ackTimeoutNanos;
            followUp = followUp();
        }
        if (awaitsAcks) {
            listener.onDeadline(ackDeadline);
        }
        followUp.run();
    }
}
