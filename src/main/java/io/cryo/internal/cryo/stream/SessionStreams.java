package io.cryo.internal.cryo.stream;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.Delivery;
import io.cryo.StreamSender;
import io.cryo.internal.cryo.frame.BadFrameException;
import io.cryo.internal.cryo.frame.Frame;
import io.cryo.internal.cryo.frame.Notices;
import io.cryo.internal.cryo.frame.OutgoingFrame;
import io.cryo.internal.session.ReadWindow;
import io.cryo.internal.session.outbox.Outbox;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.Map;
import java.util.OptionalInt;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Flow;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.LongConsumer;

/**
 * The byte streams of one session or Java client, in both directions. It starts a {@link StreamWriter} for each
 * outgoing stream, and passes received stream frames to that writer or to the {@link IncomingStreams}. Frames must be
 * passed in one at a time; the other methods are safe from any thread.
 */
public final class SessionStreams implements StreamSender {
    @FunctionalInterface
    private interface SourceOpener {
        ChunkSource open() throws IOException;
    }

    private final StreamContext context;
    private final boolean camp;
    private final Outbox outbox;
    private final LongConsumer tickAt;
    private final IncomingStreams incoming;
    private final Map<Integer, StreamWriter> writers = new ConcurrentHashMap<>();
    private final PendingStarts pendingStarts = new PendingStarts();
    private final Semaphore permits;
    private final AtomicInteger nextId = new AtomicInteger();

    /** True until the peer says otherwise, because some clients never send ENDPOINT_INFO. */
    private volatile boolean peerHasStreams = true;

    /** Whether a Cryo 3 peer has asked to fetch the chunks of streams instead of having them pushed. */
    private volatile boolean peerPulls;

    /**
     * Sets the streams of a session up.
     *
     * @param onStream hands a new incoming stream to the application, without blocking
     * @param tickAt requests a call of {@link #tick} at a time
     */
    public SessionStreams(
            StreamContext context,
            boolean camp,
            Outbox outbox,
            ReadWindow window,
            Consumer<StreamReader> onStream,
            LongConsumer tickAt) {
        this.tickAt = tickAt;
        this.context = context;
        this.camp = camp;
        this.outbox = outbox;
        incoming = new IncomingStreams(context, outbox, window, onStream);
        permits = new Semaphore(context.maxOpen());
    }

    @Override
    public CompletionStage<Delivery> sendStream(String name, InputStream source) {
        CompletableFuture<Delivery> result = send(name, false, () -> new ChunkSource.OfInput(source));
        if (result.isCompletedExceptionally()) {
            context.callbacks().execute(() -> StreamWriter.closeQuietly(new ChunkSource.OfInput(source)));
        }
        return result;
    }

    @Override
    public CompletionStage<Delivery> sendStream(String name, Path file) {
        return send(name, false, () -> open(file));
    }

    @Override
    public CompletionStage<Delivery> sendStream(String name, Flow.Publisher<ByteBuffer> source) {
        return send(name, false, () -> {
            PublisherSource subscriber = new PublisherSource();
            source.subscribe(subscriber);
            return subscriber;
        });
    }

    @Override
    public CompletionStage<Delivery> offerStream(String name, Path file) {
        return send(name, true, () -> open(file));
    }

    private static ChunkSource open(Path path) throws IOException {
        FileChannel file = FileChannel.open(path);
        return new ChunkSource.OfFile(file, file.size());
    }

    private CompletableFuture<Delivery> send(String name, boolean offered, SourceOpener opener) {
        if (name.getBytes(UTF_8).length > Frame.StreamStart.MAX_NAME_BYTES) {
            return CompletableFuture.failedFuture(new IllegalArgumentException(
                    "A stream's name is at most " + Frame.StreamStart.MAX_NAME_BYTES + " bytes"));
        }
        if (!peerHasStreams) {
            return CompletableFuture.failedFuture(
                    new UnsupportedOperationException("The peer said that it has no streams"));
        }
        if (!permits.tryAcquire()) {
            return CompletableFuture.failedFuture(new IllegalStateException(
                    "The session is sending " + context.maxOpen() + " streams already, which is its limit"));
        }
        CompletableFuture<Delivery> result = new CompletableFuture<>();
        int id = nextId.getAndIncrement();
        pendingStarts.add(() -> context.callbacks().execute(() -> {
            try {
                start(id, name, opener.open(), offered, result);
            } catch (IOException | RuntimeException failure) {
                permits.release();
                result.completeExceptionally(failure);
            }
        }));
        tickSoon();
        return result;
    }

    private void start(int id, String name, ChunkSource source, boolean offered, CompletableFuture<Delivery> result) {
        // Cryo 3 cannot announce an unknown size or one above 2 GiB, so such a stream is pushed regardless.
        boolean pulled = camp ? offered : peerPulls && source.size() >= 0 && source.size() <= Integer.MAX_VALUE;
        StreamWriter.Setup setup = new StreamWriter.Setup(context, outbox, camp, id, () -> {
            writers.remove(id);
            permits.release();
        });
        StreamWriter writer = new StreamWriter(setup, name, source, pulled, result);
        writers.put(id, writer);
        tickSoon();
        writer.start();
    }

    /** Called when this side has sent its ENDPOINT_INFO on a new link. */
    public void linkOpened() {
        pendingStarts.linkOpened(context.timers().nanos());
        tickSoon();
    }

    /** Called for every acknowledgement from the peer. */
    public void onAck() {
        pendingStarts.onAck();
    }

    /** Holds new outgoing streams back, or lets them start again. */
    public void setHeld(boolean held) {
        pendingStarts.setHeld(held);
    }

    /** Whether a stream is waiting to start. */
    public boolean hasWaiting() {
        return pendingStarts.hasWaiting();
    }

    public void setPeerHasStreams(boolean hasStreams) {
        peerHasStreams = hasStreams;
    }

    public boolean peerHasStreams() {
        return peerHasStreams;
    }

    /** Acts on a frame and acknowledges it, whether or not its stream is known. */
    public void onFrame(Frame.OfStream frame) throws BadFrameException {
        if (frame instanceof Frame.StreamChunk chunk) {
            incoming.onChunk(chunk);
        } else if (frame instanceof Frame.StreamStart start) {
            acknowledge(start.ack());
            incoming.onStart(start);
            tickSoon();
        } else if (frame instanceof Frame.StreamFinish finish) {
            // The finish is handled before it is acknowledged. If bytes are missing, the sender then gets the cancel
            // first and does not report success.
            incoming.onFinish(finish.stream());
            acknowledge(finish.ack());
        } else if (frame instanceof Frame.StreamFlow flow) {
            peerPulls = flow.pulled();
            acknowledge(flow.ack());
        } else if (frame instanceof Frame.StreamFetch fetch) {
            acknowledge(fetch.ack());
            StreamWriter writer = writers.get(fetch.stream());
            if (writer != null) {
                writer.onFetch(fetch);
            }
        } else if (frame instanceof Frame.StreamCancel cancel) {
            StreamWriter writer = writers.get(cancel.stream());
            if (writer != null) {
                writer.end(Delivery.CANCELLED);
            }
            acknowledge(cancel.ack());
        }
    }

    private void acknowledge(int ack) {
        outbox.send(OutgoingFrame.ack(ack));
    }

    /** Acts on an error frame's text, and says whether it was a notice about a stream. */
    public boolean onNotice(String text) {
        OptionalInt stream = Notices.abortedStream(text);
        stream.ifPresent(incoming::onAbort);
        return stream.isPresent();
    }

    /** Called for an acknowledgement that came after its timeout. It may still confirm the end of a stream. */
    public void onLateAck(int ack) {
        writers.values().forEach(writer -> writer.onLateAck(ack));
    }

    private void tickSoon() {
        tickAt.accept(context.timers().nanos());
    }

    /**
     * Applies the streams' deadlines. They move with every chunk, so this asks for every tick while a stream is open.
     */
    public void tick(long now) {
        pendingStarts.tick(now).ifPresent(tickAt);
        writers.values().forEach(writer -> writer.tick(now));
        incoming.tick(now);
        if (!writers.isEmpty() || incoming.hasUnread() || pendingStarts.hasWaiting()) {
            tickAt.accept(now);
        }
    }

    /**
     * Ends all streams in progress. They cannot resume, because chunks are not acknowledged and nobody knows which
     * arrived.
     */
    public void linkLost() {
        pendingStarts.linkLost();
        peerPulls = false;
        writers.values().forEach(writer -> writer.end(Delivery.CLOSED));
        incoming.linkLost();
    }

    /**
     * Ends all streams for good, after the outbox has closed. A stream that has arrived completely can still be read.
     */
    public void close() {
        linkLost();
        pendingStarts.close();
        incoming.close();
    }

    public long heldBytes() {
        return incoming.heldBytes();
    }
}
