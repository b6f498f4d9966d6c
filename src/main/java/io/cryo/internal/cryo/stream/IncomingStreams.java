package io.cryo.internal.cryo.stream;

import io.cryo.internal.cryo.frame.BadFrameException;
import io.cryo.internal.cryo.frame.Frame;
import io.cryo.internal.session.ReadWindow;
import io.cryo.internal.session.outbox.Outbox;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;

/** The streams that one peer is sending. Frames must be passed in one at a time; the rest is safe from any thread. */
final class IncomingStreams {
    private final StreamContext context;
    private final Outbox outbox;
    private final ReadWindow window;
    private final Consumer<StreamReader> onStream;
    /** The streams whose sender has not finished, by id. */
    private final Map<Integer, StreamReader> open = new ConcurrentHashMap<>();
    /** The open streams, and those that are complete but not yet read. The read window limits how many there can be. */
    private final Set<StreamReader> unread = ConcurrentHashMap.newKeySet();

    private volatile boolean closed;

    IncomingStreams(StreamContext context, Outbox outbox, ReadWindow window, Consumer<StreamReader> onStream) {
        this.context = context;
        this.outbox = outbox;
        this.window = window;
        this.onStream = onStream;
    }

    void onStart(Frame.StreamStart start) throws BadFrameException {
        open.values().removeIf(reader -> reader.buffer().isSettled());
        if (open.containsKey(start.stream())) {
            throw new BadFrameException("a stream id is still in use");
        }
        if (open.size() >= context.maxOpen()) {
            StreamReader.refuse(outbox, start.stream());
            return;
        }
        StreamReader reader = new StreamReader(context, outbox, window, start);
        open.put(start.stream(), reader);
        unread.add(reader);
        if (closed) {
            close();
        }
        onStream.accept(reader);
    }

    /**
     * Discards a chunk of an unknown stream without complaint, because existing senders go on sending after a cancel.
     */
    void onChunk(Frame.StreamChunk chunk) {
        StreamReader reader = open.get(chunk.stream());
        if (reader != null) {
            reader.onChunk(chunk.bytes().bytes());
        }
    }

    void onFinish(int stream) {
        StreamReader reader = open.get(stream);
        if (reader != null) {
            reader.onFinish();
            open.remove(stream);
        }
    }

    void onAbort(int stream) {
        StreamReader reader = open.remove(stream);
        if (reader != null) {
            reader.onBroken("The sender gave the stream up");
        }
    }

    boolean hasUnread() {
        return !unread.isEmpty();
    }

    void tick(long now) {
        unread.removeIf(reader -> reader.buffer().isSettled());
        unread.forEach(reader -> reader.tick(now));
    }

    void linkLost() {
        open.values().forEach(reader -> reader.onBroken("The connection ended before the stream did"));
        open.clear();
    }

    void close() {
        closed = true;
        linkLost();
        unread.forEach(reader -> reader.buffer().uncount());
    }

    long heldBytes() {
        return unread.stream().mapToLong(reader -> reader.buffer().heldBytes()).sum();
    }
}
