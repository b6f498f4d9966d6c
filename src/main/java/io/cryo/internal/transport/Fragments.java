package io.cryo.internal.transport;

import java.nio.ByteBuffer;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/** Joins the fragments of a WebSocket message in one buffer that grows as they arrive. */
public final class Fragments {
    private Fragments() {}

    /**
     * Appends a fragment, and returns the buffer that now holds the message so far, positioned at its end.
     *
     * @param earlier the result of the last call; null for a message's first fragment
     * @param limit the most that the buffer may grow to; the caller has checked that this fragment fits
     * @param onGrowth is told the new capacity whenever the buffer grows
     */
    public static ByteBuffer append(
            @Nullable ByteBuffer earlier, ByteBuffer fragment, int limit, IntConsumer onGrowth) {
        ByteBuffer joined = earlier == null ? ByteBuffer.allocate(0) : earlier;
        if (joined.remaining() < fragment.remaining()) {
            long needed = (long) joined.position() + fragment.remaining();
            int capacity = (int) Math.min(limit, Math.max(needed, 2L * joined.capacity()));
            joined = ByteBuffer.allocate(capacity).put(joined.flip());
            onGrowth.accept(capacity);
        }
        return joined.put(fragment);
    }
}
