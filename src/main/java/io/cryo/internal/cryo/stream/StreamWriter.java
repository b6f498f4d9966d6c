package io.cryo.internal.cryo.stream;

import io.cryo.Delivery;
import io.cryo.internal.cryo.frame.AckNumbers;
import io.cryo.internal.cryo.frame.BadFrameException;
import io.cryo.internal.cryo.frame.Frame;
import io.cryo.internal.cryo.frame.Notices;
import io.cryo.internal.cryo.frame.OutgoingFrame;
import io.cryo.internal.session.outbox.Outbox;
import io.cryo.internal.session.outbox.OutgoingMessage;
import io.cryo.internal.session.outbox.QueuePolicy;
import io.cryo.internal.transport.Payload;
import io.cryo.internal.util.Log;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/**
 * Sends one stream. It reads the next chunk from its source only while few chunks are waiting to be written, so the
 * network sets the pace and the stream is never held in memory as a whole.
 */
final class StreamWriter {
    static final int CHUNK_BYTES = 64 << 10;

    private static final Log LOG = Log.of(StreamWriter.class);
    private static final int MAX_UNWRITTEN_CHUNKS = 4;
    private static final int MAX_WAITING_FETCHES = 1024;
    /**
     * How long to wait for the stream's start to be acknowledged before sending chunks. The original Cryo server and
     * clients also wait for that. A longer wait would stall a stream that relays an upload, because the acknowledgement
     * arrives behind that upload's unread chunks.
     */
    private static final Duration START_ACK_WAIT = Duration.ofMillis(200);

    private enum State {
        STARTING,
        SENDING,
        FINISHING,
        ENDED
    }

    private record Range(long start, long end) {}

    private final StreamContext context;
    private final Outbox outbox;
    private final int id;
    private final ChunkSource source;
    /** CAMP counts positions in bytes, and Cryo 3 counts them in chunks. */
    private final boolean camp;
    /** Whether the receiver asks for ranges. Otherwise the whole stream is pushed. */
    private final boolean pulled;

    private final OutgoingMessage start;
    private final OutgoingMessage finish;
    private final Runnable onEnd;
    private final CompletableFuture<Delivery> result;

    // Guarded by this.
    private State state = State.STARTING;
    private final Queue<Range> requestedRanges = new ArrayDeque<>();
    private @Nullable Range range;
    private long offset;
    private long pushedChunks;
    private int unwritten;
    private boolean reading;
    private long progressAt;

    /** What a writer gets from its {@link SessionStreams}. */
    record Setup(StreamContext context, Outbox outbox, boolean camp, int id, Runnable onEnd) {}

    StreamWriter(Setup setup, String name, ChunkSource source, boolean pulled, CompletableFuture<Delivery> result) {
        context = setup.context();
        outbox = setup.outbox();
        camp = setup.camp();
        id = setup.id();
        onEnd = setup.onEnd();
        this.source = source;
        this.pulled = pulled;
        this.result = result;
        // Cryo 3 announces a size only for a pulled stream, because the size is what tells the receiver to fetch.
        long announced = camp || pulled ? source.size() : -1;
        start = OutgoingFrame.numbered(
                        QueuePolicy.RELIABLE, ack -> new Frame.StreamStart(ack, id, announced, pulled, name))
                .withCallback(this::onStartDelivery);
        finish = OutgoingFrame.numbered(QueuePolicy.RELIABLE, ack -> new Frame.StreamFinish(ack, id))
                .withCallback(this::onFinishDelivery);
        progressAt = context.timers().nanos();
        if (!pulled) {
            requestedRanges.add(new Range(0, source.size() < 0 ? Long.MAX_VALUE : source.size()));
        }
    }

    void start() {
        outbox.send(start);
    }

    private void onStartDelivery(Delivery delivery) {
        if (delivery == Delivery.CLOSED) {
            end(delivery);
        } else {
            beginSending();
        }
    }

    private void beginSending() {
        synchronized (this) {
            if (state == State.STARTING) {
                state = State.SENDING;
            }
        }
        advance();
    }

    /**
     * Ends the stream, unless the finish frame has merely timed out. The receiver may be far behind, so the stream
     * waits for {@link #onLateAck} until its own idle timeout.
     */
    private void onFinishDelivery(Delivery delivery) {
        if (delivery != Delivery.TIMED_OUT) {
            end(delivery);
        }
    }

    void onLateAck(int ack) {
        if (finish.number() >= 0 && AckNumbers.onWire(finish.number()) == ack) {
            end(Delivery.ACKNOWLEDGED);
        }
    }

    void onFetch(Frame.StreamFetch fetch) throws BadFrameException {
        if (!pulled) {
            return;
        }
        long unit = camp ? 1 : CHUNK_BYTES;
        long end = Math.min(fetch.end() * unit, source.size());
        synchronized (this) {
            if (requestedRanges.size() == MAX_WAITING_FETCHES) {
                throw new BadFrameException("too many fetches are waiting on one stream");
            }
            requestedRanges.add(new Range(Math.min(fetch.start() * unit, end), end));
            progressAt = context.timers().nanos();
        }
        // A fetch proves that the start has arrived.
        beginSending();
    }

    void tick(long now) {
        boolean startAckOverdue;
        boolean idle;
        synchronized (this) {
            long waited = now - progressAt;
            startAckOverdue = state == State.STARTING && start.number() >= 0 && waited >= START_ACK_WAIT.toNanos();
            // Waiting for the application's source or for a write is not idle time. The outbox has its own timeout for
            // writes.
            idle = !reading && unwritten == 0 && waited >= context.idleTimeout().toNanos();
        }
        if (idle) {
            abort();
            end(Delivery.TIMED_OUT);
        } else if (startAckOverdue) {
            beginSending();
        }
    }

    /** Takes the next step, if there is one: another read, or the finish. */
    private void advance() {
        long from;
        int length;
        synchronized (this) {
            if (state != State.SENDING || reading || unwritten >= MAX_UNWRITTEN_CHUNKS) {
                return;
            }
            // Move on to the next range when one is used up. A range that reaches the end of the source is kept, so
            // that the length becomes 0 and the stream finishes.
            while (range == null || (offset >= range.end() && range.end() < source.size())) {
                range = requestedRanges.poll();
                if (range == null) {
                    return;
                }
                offset = range.start();
            }
            from = offset;
            length = (int) Math.min(CHUNK_BYTES, range.end() - offset);
            reading = true;
        }
        if (length == 0) {
            finish();
        } else {
            context.callbacks().execute(() -> read(from, length));
        }
    }

    private void read(long from, int length) {
        CompletableFuture<byte[]> read;
        try {
            read = source.read(from, length);
        } catch (IOException | RuntimeException failure) {
            read = CompletableFuture.failedFuture(failure);
        }
        read.whenComplete((bytes, failure) -> {
            if (failure != null) {
                fail(
                        failure instanceof CompletionException && failure.getCause() != null
                                ? failure.getCause()
                                : failure);
            } else if (bytes.length == 0) {
                finish();
            } else {
                sendChunk(from, bytes);
            }
        });
    }

    private void sendChunk(long from, byte[] bytes) {
        long position;
        synchronized (this) {
            if (state == State.ENDED) {
                return;
            }
            position = camp ? from : pulled ? from / CHUNK_BYTES : pushedChunks++;
            unwritten++;
        }
        // The chunk is sent before the flag "reading" is cleared, so that the next chunk cannot overtake it.
        outbox.send(OutgoingFrame.chunk(new Frame.StreamChunk(id, position, Payload.binary(bytes)))
                .withCallback(this::onChunkDelivery));
        synchronized (this) {
            offset = from + bytes.length;
            reading = false;
            progressAt = context.timers().nanos();
        }
        advance();
    }

    private void onChunkDelivery(Delivery delivery) {
        if (delivery != Delivery.WRITTEN) {
            end(Delivery.CLOSED);
            return;
        }
        synchronized (this) {
            unwritten--;
            progressAt = context.timers().nanos();
        }
        advance();
    }

    private void finish() {
        synchronized (this) {
            if (state != State.SENDING) {
                return;
            }
            state = State.FINISHING;
            reading = false;
            progressAt = context.timers().nanos();
        }
        outbox.send(finish);
    }

    private void fail(Throwable failure) {
        abort();
        conclude(() -> result.completeExceptionally(failure));
    }

    private void abort() {
        synchronized (this) {
            if (state == State.ENDED) {
                return;
            }
        }
        outbox.send(OutgoingFrame.error(QueuePolicy.RELIABLE, Notices.streamAborted(id))
                .boundToLink());
    }

    void end(Delivery delivery) {
        conclude(() -> result.complete(delivery));
    }

    private void conclude(Runnable report) {
        synchronized (this) {
            if (state == State.ENDED) {
                return;
            }
            state = State.ENDED;
        }
        onEnd.run();
        context.workers().execute(() -> {
            closeQuietly(source);
            report.run();
        });
    }

    static void closeQuietly(ChunkSource source) {
        try {
            source.close();
        } catch (IOException | RuntimeException failure) {
            LOG.warn("Could not close the source of a stream", failure);
        }
    }
}
