package io.cryo.client;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.Random;
import java.util.zip.CRC32C;
import java.util.zip.CheckedInputStream;

/** So many bytes that are the same every time, cheap to make, and in which no two chunks are alike. */
final class Noise extends InputStream {
    private static final int BLOCK_BYTES = 50_021;

    private final byte[] block = new byte[BLOCK_BYTES];
    private final long size;
    private long position;

    Noise(long size) {
        this.size = size;
        new Random(7).nextBytes(block);
    }

    static byte[] bytes(int size) {
        byte[] all = new byte[size];
        Noise noise = new Noise(size);
        for (int at = 0; at < size; ) {
            at += noise.read(all, at, size - at);
        }
        return all;
    }

    /** Reads the input to its end, and returns its length and checksum. */
    static String fingerprint(InputStream input) {
        try (CheckedInputStream checked = new CheckedInputStream(input, new CRC32C())) {
            long length = checked.transferTo(OutputStream.nullOutputStream());
            return length + " bytes, CRC " + checked.getChecksum().getValue();
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    @Override
    public int read() {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
    }

    @Override
    public int read(byte[] into, int offset, int length) {
        if (position == size) {
            return -1;
        }
        int inBlock = (int) (position % BLOCK_BYTES);
        ByteBuffer.wrap(block).putLong(position / BLOCK_BYTES);
        int count = (int) Math.min(Math.min(length, BLOCK_BYTES - inBlock), size - position);
        System.arraycopy(block, inBlock, into, offset, count);
        position += count;
        return count;
    }
}
