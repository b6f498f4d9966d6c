package io.cryo.internal.transport;

import java.nio.ByteBuffer;

/**
 * Receives what arrives on a {@link Link}. Messages come one at a time and in order, though not always on the same
 * thread. The close may be reported on another thread meanwhile. No method blocks or runs application code.
 */
public interface LinkListener {
    void onText(String message);

    /** The buffer is valid only during the call. */
    void onBinary(ByteBuffer message);

    /** A WebSocket-level pong. */
    default void onPong() {}

    /** Reports how many bytes the transport holds for an unfinished message, and 0 once it has passed them on. */
    default void onPartial(int heldBytes) {}

    /**
     * The link has ended, whoever ended it. Called once.
     *
     * @param code the peer's close code, the one with which the transport refused its input (1002, 1007, 1009), or
     *     1006 for a lost connection
     */
    void onClosed(int code, String reason);
}
