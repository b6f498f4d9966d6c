package io.cryo.bench.load;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.zip.DataFormatException;
import java.util.zip.Deflater;
import java.util.zip.Inflater;

/** The client's side of permessage-deflate (RFC 7692) on one connection. Only the generator's thread may use it. */
final class ClientCompression {
    /** Shorter messages, such as ACKs, are sent uncompressed. */
    static final int SMALLEST_COMPRESSED = 256;

    /** The end of an empty block, which the sender leaves off each message and the receiver adds again. */
    private static final byte[] TAIL = {0, 0, -1, -1};

    private static final Deflater DEFLATER = new Deflater(Deflater.DEFAULT_COMPRESSION, true);
    private static final byte[] DEFLATED = new byte[64 << 10];
    private static final ByteBuffer INFLATED = ByteBuffer.allocate(64 << 10);

    private final Inflater inflater = new Inflater(true);

    /** Compresses each message on its own, which is valid whether or not the server allows a shared context. */
    static byte[] deflate(byte[] message) {
        DEFLATER.reset();
        DEFLATER.setInput(message);
        int length = DEFLATER.deflate(DEFLATED, 0, DEFLATED.length, Deflater.SYNC_FLUSH);
        return Arrays.copyOf(DEFLATED, length - TAIL.length);
    }

    /** The result is valid until the next call on any connection. */
    ByteBuffer inflate(ByteBuffer message) throws IOException {
        try {
            inflater.setInput(message);
            inflater.inflate(INFLATED.clear());
            if (inflater.finished()) {
                inflater.reset();
            } else {
                inflater.setInput(TAIL);
                inflater.inflate(INFLATED);
            }
            return INFLATED.flip();
        } catch (DataFormatException damaged) {
            throw new IOException(damaged);
        }
    }
}
