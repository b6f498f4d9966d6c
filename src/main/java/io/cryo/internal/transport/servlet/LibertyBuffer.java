package io.cryo.internal.transport.servlet;

import io.cryo.internal.runtime.Log;
import io.cryo.internal.transport.websocket.LibertySocket;
import jakarta.servlet.ServletOutputStream;
import java.io.IOException;
import java.lang.reflect.Field;
import java.util.Optional;
import java.util.function.IntConsumer;

/** Reaches the buffer of an upgraded connection on Liberty, whose servlet API cannot flush without blocking. */
final class LibertyBuffer {
    /** The size of Liberty's buffer for an upgraded connection. */
    static final int MAX_WRITE = 32 << 10;

    private static final Log LOG = Log.of(LibertyBuffer.class);

    private LibertyBuffer() {}

    /**
     * Liberty's {@code flush()} blocks while the peer does not read; only a write that fills its buffer is sent without
     * blocking. So the result, told the size of the next write, makes that the buffer's size.
     */
    static Optional<IntConsumer> flushThreshold(ServletOutputStream output) {
        if (!LibertySocket.owns(output)) {
            return Optional.empty();
        }
        try {
            Object buffer = output.getClass().getMethod("getBufferHelper").invoke(output);
            Field threshold = buffer.getClass().getDeclaredField("amountToBuffer");
            threshold.setAccessible(true);
            // The first use sets the buffer up, and would undo a size that was set before.
            output.flush();
            return Optional.of(size -> set(threshold, buffer, size));
        } catch (ReflectiveOperationException | IOException | RuntimeException otherVersion) {
            LOG.debug(() -> "This container's buffer is out of reach: " + otherVersion);
            return Optional.empty();
        }
    }

    private static void set(Field field, Object owner, int value) {
        try {
            field.setInt(owner, value);
        } catch (IllegalAccessException impossible) {
            throw new IllegalStateException(impossible);
        }
    }
}
