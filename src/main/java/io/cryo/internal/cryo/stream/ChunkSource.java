package io.cryo.internal.cryo.stream;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;

/**
 * The content of an outgoing stream. Reads come one at a time and may block. The source may be closed during a read.
 */
interface ChunkSource {
    /** The size in bytes, or -1 if it is unknown. Only a source with a size can be read at any offset. */
    default long size() {
        return -1;
    }

    /** Reads at most {@code length} bytes from that offset. An empty array means the end. */
    CompletableFuture<byte[]> read(long offset, int length) throws IOException;

    void close() throws IOException;

    /** Reads an input in sequence. */
    record OfInput(InputStream input) implements ChunkSource {

        @Override
        public CompletableFuture<byte[]> read(long offset, int length) throws IOException {
            byte[] chunk = new byte[length];
            int count = 0;
            while (count == 0) {
                count = input.read(chunk);
            }
            return CompletableFuture.completedFuture(
                    count == length ? chunk : Arrays.copyOf(chunk, Math.max(count, 0)));
        }

        @Override
        public void close() throws IOException {
            input.close();
        }
    }

    /** Reads a file up to the size that it had when it was opened. */
    record OfFile(FileChannel file, long size) implements ChunkSource {
        @Override
        public CompletableFuture<byte[]> read(long offset, int length) throws IOException {
            ByteBuffer chunk = ByteBuffer.allocate(length);
            while (chunk.hasRemaining()) {
                if (file.read(chunk, offset + chunk.position()) < 0) {
                    throw new IOException("The file shrank while it was being sent");
                }
            }
            return CompletableFuture.completedFuture(chunk.array());
        }

        @Override
        public void close() throws IOException {
            file.close();
        }
    }
}
