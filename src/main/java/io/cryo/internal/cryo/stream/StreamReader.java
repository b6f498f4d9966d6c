package io.cryo.internal.cryo.stream;

import io.cryo.IncomingStream;
import io.cryo.internal.cryo.frame.Frame;
import io.cryo.internal.cryo.frame.OutgoingFrame;
import io.cryo.internal.session.ReadWindow;
import io.cryo.internal.session.outbox.Outbox;
import io.cryo.internal.session.outbox.QueuePolicy;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.OptionalLong;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Flow;

/**
 * Receives one stream and hands it to the application. Chunks are appended in the order of their arrival and their
 * positions are ignored, because existing senders get the positions wrong.
 */
public final class StreamReader implements IncomingStream {
    private final StreamContext context;
    private final Outbox outbox;
    private final Frame.StreamStart start;
    private final ChunkBuffer buffer;

    // Guarded by this.
    private boolean taken;
    private long from;
    /** How many bytes make the stream complete; -1 if only the sender knows. */
    private long expected;

    private long received;

    StreamReader(StreamContext context, Outbox outbox, ReadWindow window, Frame.StreamStart start) {
        this.context = context;
        this.outbox = outbox;
        this.start = start;
        buffer = new ChunkBuffer(window, context.timers());
        expected = start.size();
    }

    @Override
    public String name() {
        return start.name();
    }

    @Override
    public OptionalLong size() {
        return start.size() < 0 ? OptionalLong.empty() : OptionalLong.of(start.size());
    }

    @Override
    public boolean isPulled() {
        return start.pulled();
    }

    @Override
    public synchronized IncomingStream range(long first, long end) {
        if (!isPulled() || taken) {
            throw new IllegalStateException("A range needs a pulled stream whose content has not been taken");
        }
        if (first < 0 || end < first) {
            throw new IllegalArgumentException("Not a range: " + first + " to " + end);
        }
        from = Math.min(first, start.size());
        expected = Math.min(end, start.size()) - from;
        return this;
    }

    @Override
    public InputStream inputStream() {
        take();
        return new ChunkInputStream(buffer, this::cancel);
    }

    @Override
    public Flow.Publisher<ByteBuffer> publisher() {
        take();
        return new ChunkPublisher(buffer, context.callbacks(), this::cancel);
    }

    @Override
    public CompletionStage<Long> saveTo(Path file) {
        FileSink sink = new FileSink(file);
        publisher().subscribe(sink);
        return sink.result();
    }

    private void take() {
        long first;
        long end;
        synchronized (this) {
            if (taken) {
                throw new IllegalStateException("The content of a stream can be taken only once");
            }
            buffer.touch();
            taken = true;
            first = from;
            end = from + expected;
        }
        if (isPulled() && !buffer.isSettled()) {
            fetch(first, end);
            // Only a fetch that reaches the end makes the sender finish.
            if (end < start.size()) {
                fetch(start.size(), start.size());
            }
        }
    }

    private void fetch(long first, long end) {
        outbox.send(OutgoingFrame.numbered(
                QueuePolicy.CONTROL, ack -> new Frame.StreamFetch(ack, start.stream(), first, end)));
    }

    @Override
    public void cancel() {
        cancel("The stream was cancelled");
    }

    /**
     * Cancels the stream if the application did not take its content. Call this after the callback that announced it.
     */
    public void cancelUnlessTaken() {
        if (!isTaken()) {
            cancel("The stream was not taken in the callback that announced it");
        }
    }

    private synchronized boolean isTaken() {
        return taken;
    }

    void cancel(String reason) {
        if (buffer.fail(reason) && !buffer.isComplete()) {
            refuse(outbox, start.stream());
        }
    }

    static void refuse(Outbox outbox, int stream) {
        outbox.send(OutgoingFrame.numbered(QueuePolicy.CONTROL, ack -> new Frame.StreamCancel(ack, stream)));
    }

    void onChunk(byte[] chunk) {
        boolean tooMuch;
        synchronized (this) {
            received += chunk.length;
            tooMuch = expected >= 0 && received > expected;
        }
        if (tooMuch) {
            cancel("The stream is longer than its sender announced");
        } else {
            buffer.add(chunk);
        }
    }

    void onFinish() {
        boolean tooLittle;
        synchronized (this) {
            tooLittle = received < expected;
        }
        if (tooLittle) {
            cancel("The stream is shorter than its sender announced");
        } else {
            buffer.complete();
        }
    }

    /** Fails the reader, unless every byte has arrived already. */
    void onBroken(String reason) {
        if (!buffer.isComplete()) {
            buffer.fail(reason);
        }
    }

    void tick(long now) {
        if (isTaken() && now - buffer.progressAt() >= context.idleTimeout().toNanos()) {
            cancel("The stream made no progress for " + context.idleTimeout().toMillis()
                    + " ms: its sender or reader stopped, or reading it inside a callback"
                    + " held up what came between its chunks");
        }
    }

    ChunkBuffer buffer() {
        return buffer;
    }
}
