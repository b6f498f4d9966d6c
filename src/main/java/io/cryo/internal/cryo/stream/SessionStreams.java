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

/** One session's streams in both directions. Frames come one at a time; the rest is safe from any thread. */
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
    private final StartGate startGate = new StartGate();
    private final Semaphore permits;
    private final AtomicInteger nextId = new AtomicInteger();

    /** Assumed, because some clients never say. */
    private volatile boolean peerHasStreams = true;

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
        startGate.whenOpen(() -> context.callbacks().execute(() -> {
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

    /** Our ENDPOINT_INFO is on its way over a new link. */
    public void linkOpened() {
        startGate.linkOpened(context.timers().nanos());
        tickSoon();
    }

    /** Any acknowledgement from the peer. */
    public void onAck() {
        startGate.onAck();
    }

    /** Keeps new streams from starting, or lets them again. */
    public void setHeld(boolean held) {
        startGate.setHeld(held);
    }

    /** Whether a stream is waiting to start. */
    public boolean hasWaiting() {
        return startGate.hasWaiting();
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
            // In this order, so that the sender of a stream that came up short hears the cancel first.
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

    /** An acknowledgement that the outbox no longer awaited. */
    public void onLateAck(int ack) {
        writers.values().forEach(writer -> writer.onLateAck(ack));
    }

    private void tickSoon() {
        tickAt.accept(context.timers().nanos());
    }

    /** Applies the streams' deadlines. They move with every chunk, so this asks for every tick while a stream is open. */
    public void tick(long now) {
        startGate.tick(now).ifPresent(tickAt);
        writers.values().forEach(writer -> writer.tick(now));
        incoming.tick(now);
        if (!writers.isEmpty() || incoming.hasUnread() || startGate.hasWaiting()) {
            tickAt.accept(now);
        }
    }

    /** No stream survives its link: chunks are not acknowledged, so nobody knows which arrived. */
    public void linkLost() {
        startGate.linkLost();
        peerPulls = false;
        writers.values().forEach(writer -> writer.end(Delivery.CLOSED));
        incoming.linkLost();
    }

    /** After the outbox has closed. A stream that arrived whole can still be read. */
    public void close() {
        linkLost();
        startGate.close();
        incoming.close();
    }

    public long heldBytes() {
        return incoming.heldBytes();
    }
}
