package io.cryo.internal.transport.rfc6455;

import io.cryo.internal.transport.Payload;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.zip.DataFormatException;
import java.util.zip.Deflater;
import java.util.zip.Inflater;
import org.jspecify.annotations.Nullable;

/**
 * Deflates and inflates whole messages as RFC 7692 frames them. A {@link Deflater} holds about 256 KiB of native
 * memory and an {@link Inflater} about 40 KiB, so each is borrowed from a small pool for the length of one call. Safe
 * from any thread.
 */
final class Zlib {
    /** The most that one native call works on, because the garbage collector may have to wait for such a call. */
    static final int CHUNK = 32 << 10;

    private static final int MAX_IDLE = 2 * Runtime.getRuntime().availableProcessors();
    private static final int SAMPLE = 4 << 10;
    /** The sender removes these last bytes of a flush, 00 00 FF FF, and the receiver puts them back. */
    private static final int FLUSH_MARKER = 4;
    /** The flush marker, and then an empty final block. Only a complete message lets an inflater finish on these. */
    private static final byte[] TAIL = {0, 0, -1, -1, 1, 0, 0, -1, -1};

    private final Pool<Deflater> deflaters =
            new Pool<>(() -> new Deflater(Deflater.BEST_SPEED, true), Deflater::reset, Deflater::end);
    private final Pool<Inflater> inflaters = new Pool<>(() -> new Inflater(true), Inflater::reset, Inflater::end);

    /** Returns the compressed bytes, or {@link Payload#EMPTY} if they would not be at least an eighth fewer. */
    Payload deflate(byte[] bytes) {
        if (bytes.length == 0) {
            return Payload.EMPTY;
        }
        // A sample from the middle saves a pass over a large image, archive or ciphertext.
        if (bytes.length > 4 * SAMPLE
                && deflate(bytes, bytes.length / 2, SAMPLE).size() == 0) {
            return Payload.EMPTY;
        }
        return deflate(bytes, 0, bytes.length);
    }

    private Payload deflate(byte[] bytes, int start, int length) {
        int maxSize = length - length / 8;
        byte[] output = new byte[Math.min(maxSize, CHUNK)];
        int size = 0;
        Deflater deflater = deflaters.take();
        try {
            for (int done = 0; done < length; ) {
                int count = Math.min(CHUNK, length - done);
                deflater.setInput(bytes, start + done, count);
                done += count;
                int flush = done == length ? Deflater.SYNC_FLUSH : Deflater.NO_FLUSH;
                // The deflater has more to write as long as it fills the array.
                do {
                    if (size == maxSize) {
                        return Payload.EMPTY;
                    }
                    if (size == output.length) {
                        output = Arrays.copyOf(output, (int) Math.min(maxSize, 2L * size));
                    }
                    size += deflater.deflate(output, size, output.length - size, flush);
                } while (size == output.length);
            }
            return Payload.binary(Arrays.copyOf(output, size - FLUSH_MARKER));
        } finally {
            deflaters.giveBack(deflater);
        }
    }

    /**
     * Inflates a message in chunks of at most {@link #CHUNK} bytes, so that the caller can stop at its limit.
     *
     * @param onChunk is given each chunk but the last, which is valid only during the call, and says whether to go on
     * @return the last chunk, which for a small message is all of it; null if {@code onChunk} has stopped the work
     * @throws DataFormatException if the bytes are not a complete deflate stream
     */
    @Nullable
    ByteBuffer inflate(ByteBuffer compressed, Predicate<ByteBuffer> onChunk) throws DataFormatException {
        if (!compressed.hasRemaining()) {
            return compressed;
        }
        ByteBuffer chunk = ByteBuffer.allocate((int) Math.min(CHUNK, 512 + 8L * compressed.remaining()));
        ByteBuffer input = compressed;
        boolean inTail = false;
        Inflater inflater = inflaters.take();
        try {
            while (true) {
                inflater.setInput(input);
                inflater.inflate(chunk);
                if (inflater.finished()) {
                    // The message's own last block may be a final one, which ends before or with the flush marker.
                    if (!input.hasRemaining() || (inTail && input.position() == FLUSH_MARKER)) {
                        return chunk.flip();
                    }
                    if (inTail) {
                        throw new DataFormatException("The last block is incomplete");
                    }
                    // RFC 7692 lets more blocks follow a final one.
                    inflater.reset();
                } else if (!chunk.hasRemaining()) {
                    if (!onChunk.test(chunk.flip())) {
                        return null;
                    }
                    chunk = chunk.capacity() < CHUNK ? ByteBuffer.allocate(CHUNK) : chunk.clear();
                } else if (inTail) {
                    throw new DataFormatException("The last block is incomplete");
                } else {
                    input = ByteBuffer.wrap(TAIL);
                    inTail = true;
                }
            }
        } finally {
            inflaters.giveBack(inflater);
        }
    }

    /** Frees the native memory. A later call still works, and frees what it has taken before it returns. */
    void close() {
        deflaters.close();
        inflaters.close();
    }

    /** How many deflaters and inflaters are kept for reuse. */
    int idleCount() {
        return deflaters.idleCount() + inflaters.idleCount();
    }

    /** Keeps up to {@link #MAX_IDLE} objects for reuse, and ends the others as they come back. */
    private static final class Pool<T> {
        private final Supplier<T> create;
        private final Consumer<T> reset;
        private final Consumer<T> end;

        // Guarded by this.
        private final Deque<T> idle = new ArrayDeque<>();
        private boolean closed;

        Pool(Supplier<T> create, Consumer<T> reset, Consumer<T> end) {
            this.create = create;
            this.reset = reset;
            this.end = end;
        }

        T take() {
            T kept;
            synchronized (this) {
                kept = idle.poll();
            }
            return kept == null ? create.get() : kept;
        }

        void giveBack(T used) {
            reset.accept(used);
            synchronized (this) {
                if (!closed && idle.size() < MAX_IDLE) {
                    idle.push(used);
                    return;
                }
            }
            end.accept(used);
        }

        synchronized void close() {
            closed = true;
            idle.forEach(end);
            idle.clear();
        }

        synchronized int idleCount() {
            return idle.size();
        }
    }
}
