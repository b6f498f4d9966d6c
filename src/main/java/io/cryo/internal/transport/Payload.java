package io.cryo.internal.transport;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.lang.ref.SoftReference;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Text or bytes, encoded once and shared by every session that sends them. The content never changes. */
public final class Payload {
    public static final Payload EMPTY = binary(new byte[0]);

    private static final AtomicIntegerFieldUpdater<Payload> HOLDERS =
            AtomicIntegerFieldUpdater.newUpdater(Payload.class, "holders");

    private final byte[] bytes;
    private final boolean isText;
    /** The text, once it has been asked for. Two threads that race here merely decode it twice. */
    private @Nullable String decoded;
    /** Guarded by this. No budget counts this copy, so the garbage collector may take it when the heap is short. */
    private @Nullable SoftReference<Payload> compressed;

    @SuppressWarnings("UnusedVariable") // Read through HOLDERS.
    private volatile int holders;

    private Payload(byte[] bytes, boolean isText) {
        this.bytes = bytes;
        this.isText = isText;
    }

    public static Payload text(String text) {
        return utf8(text.getBytes(UTF_8));
    }

    /** Wraps text that is already UTF-8. The caller must not change the array afterwards. */
    public static Payload utf8(byte[] bytes) {
        return new Payload(bytes, true);
    }

    /** Wraps the bytes without copying them. The caller must not change the array afterwards. */
    public static Payload binary(byte[] bytes) {
        return new Payload(bytes, false);
    }

    public boolean isText() {
        return isText;
    }

    public int size() {
        return bytes.length;
    }

    /** The shared array, which must not be changed. */
    public byte[] bytes() {
        return bytes;
    }

    public String asText() {
        String text = decoded;
        if (text == null) {
            text = new String(bytes, UTF_8);
            decoded = text;
        }
        return text;
    }

    /**
     * The compressor's result for these bytes. It is kept, so that a payload which goes to many sessions is compressed
     * once; threads that ask meanwhile wait for that result.
     */
    public synchronized Payload compressed(Function<byte[], Payload> compressor) {
        Payload result = compressed == null ? null : compressed.get();
        if (result == null) {
            result = compressor.apply(bytes);
            compressed = new SoftReference<>(result);
        }
        return result;
    }

    /**
     * Counts one more queue that holds this payload. Returns the bytes to charge to the memory budget, which are none
     * if another queue holds the payload already.
     */
    public int retain() {
        return bytes.length > 0 && HOLDERS.getAndIncrement(this) == 0 ? bytes.length : 0;
    }

    /**
     * Undoes {@link #retain()}. Returns the bytes that are free now, which are none unless this was the last holder.
     */
    public int release() {
        return bytes.length > 0 && HOLDERS.decrementAndGet(this) == 0 ? bytes.length : 0;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Payload that && isText == that.isText && Arrays.equals(bytes, that.bytes);
    }

    @Override
    public int hashCode() {
        return Arrays.hashCode(bytes);
    }
}
