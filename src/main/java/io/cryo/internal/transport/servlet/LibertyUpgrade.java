package io.cryo.internal.transport.servlet;

import io.cryo.internal.runtime.Log;
import io.cryo.internal.transport.websocket.SocketControl;
import jakarta.servlet.ServletOutputStream;
import jakarta.servlet.http.WebConnection;
import java.io.IOException;
import java.lang.reflect.Field;
import java.net.Socket;
import java.util.Optional;
import java.util.function.IntConsumer;

/** Reaches beneath an upgraded connection on Liberty, for what its servlet API cannot do about a stalled peer. */
final class LibertyUpgrade {
    /** The size of Liberty's buffer for an upgraded connection. */
    static final int MAX_WRITE = 32 << 10;

    private static final Log LOG = Log.of(LibertyUpgrade.class);

    private LibertyUpgrade() {}

    static boolean owns(Object containerObject) {
        return containerObject.getClass().getName().startsWith("com.ibm.ws.");
    }

    /** Shutting the socket down fails Liberty's pending write, upon which it closes the connection itself. */
    static Optional<SocketControl> socketOf(WebConnection connection) {
        return reach(connection, "getDeviceConnLink", "getSocketIOChannel", "getSocket")
                .map(Socket.class::cast)
                .map(socket -> () -> {
                    try {
                        socket.setSoLinger(true, 0);
                        socket.shutdownInput();
                        socket.shutdownOutput();
                    } catch (IOException closed) {
                        LOG.debug(() -> "Releasing a socket failed: " + closed);
                    }
                });
    }

    /**
     * Liberty's {@code flush()} blocks while the peer does not read; only a write that fills its buffer is sent without
     * blocking. So the result, told the size of the next write, makes that the buffer's size.
     */
    static Optional<IntConsumer> flushThreshold(ServletOutputStream output) {
        return reach(output, "getBufferHelper").flatMap(buffer -> {
            try {
                Field threshold = buffer.getClass().getDeclaredField("amountToBuffer");
                threshold.setAccessible(true);
                // The first use sets the buffer up, and would undo a size that was set before.
                output.flush();
                return Optional.of(size -> set(threshold, buffer, size));
            } catch (ReflectiveOperationException | IOException | RuntimeException otherVersion) {
                LOG.debug(() -> "This container's buffer is out of reach: " + otherVersion);
                return Optional.empty();
            }
        });
    }

    private static void set(Field field, Object owner, int value) {
        try {
            field.setInt(owner, value);
        } catch (IllegalAccessException impossible) {
            throw new IllegalStateException(impossible);
        }
    }

    private static Optional<Object> reach(Object start, String... getters) {
        if (!owns(start)) {
            return Optional.empty();
        }
        Object step = start;
        try {
            for (String getter : getters) {
                step = step.getClass().getMethod(getter).invoke(step);
            }
            return Optional.ofNullable(step);
        } catch (ReflectiveOperationException | RuntimeException otherVersion) {
            LOG.debug(() -> "This container's connections are out of reach: " + otherVersion);
            return Optional.empty();
        }
    }
}
