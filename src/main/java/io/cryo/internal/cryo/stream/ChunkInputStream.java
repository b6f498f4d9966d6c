package io.cryo.internal.cryo.stream;

import java.io.IOException;
import java.io.InputStream;
import java.util.Objects;

/** An incoming stream as a blocking input, for one reader at a time. */
final class ChunkInputStream extends InputStream {
    private final ChunkBuffer buffer;
    private final Runnable cancel;
    private byte[] chunk = ChunkBuffer.END;
    private int position;

    ChunkInputStream(ChunkBuffer buffer, Runnable cancel) {
        this.buffer = buffer;
        this.cancel = cancel;
    }

    @Override
    public int read() throws IOException {
        return fill() ? Byte.toUnsignedInt(chunk[position++]) : -1;
    }

    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
        Objects.checkFromIndexSize(offset, length, target.length);
        if (length == 0) {
            return 0;
        }
        if (!fill()) {
            return -1;
        }
        int count = Math.min(length, available());
        System.arraycopy(chunk, position, target, offset, count);
        position += count;
        return count;
    }

    private boolean fill() throws IOException {
        if (available() == 0) {
            chunk = buffer.take();
            position = 0;
        }
        return chunk.length > 0;
    }

    @Override
    public int available() {
        return chunk.length - position;
    }

    @Override
    public void close() {
        cancel.run();
    }
}
