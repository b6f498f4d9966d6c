package io.cryo.internal.endpoint;

import io.cryo.internal.cryo.FrameListener;
import io.cryo.internal.cryo.frame.ReceivedFrame;
import jakarta.websocket.Decoder;
import jakarta.websocket.EndpointConfig;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Decrypts and parses a binary message into a frame of its connection's version of the protocol. A container creates
 * one decoder for each connection, and the decoder finds the connection's codec through the session's user properties.
 */
public final class FrameDecoder implements Decoder.Binary<ReceivedFrame> {
    private static final String SLOT = FrameDecoder.class.getName();

    /** Some containers initialize a decoder before the connection opens, so it is given a slot to be filled later. */
    private static final class Slot {
        volatile @Nullable FrameListener connection;
    }

    private @Nullable Slot slot;

    static void addSlot(Map<String, Object> userProperties) {
        userProperties.put(SLOT, new Slot());
    }

    /** Does nothing after the first call. Liberty calls this method before every message. */
    @Override
    public void init(EndpointConfig config) {
        if (slot == null) {
            init(config.getUserProperties());
        }
    }

    /** Finds the slot in the user properties of the connection's session. */
    public void init(Map<String, Object> userProperties) {
        slot = (Slot) userProperties.get(SLOT);
    }

    /** Gives this decoder, and every other one of the same connection, the source of its codec. */
    void connect(FrameListener connection) {
        Objects.requireNonNull(slot).connection = connection;
    }

    /**
     * Accepts every message. A malformed one must reach the endpoint too, which closes the connection with the right
     * code.
     */
    @Override
    public boolean willDecode(ByteBuffer message) {
        return true;
    }

    @Override
    public ReceivedFrame decode(ByteBuffer message) {
        FrameListener connection = slot == null ? null : slot.connection;
        return connection == null
                ? new ReceivedFrame.Malformed("the connection has no codec", message.remaining())
                : connection.codec().decode(message);
    }
}
