package io.cryo.internal.cryo;

import io.cryo.internal.cryo.frame.ReceivedFrame;
import io.cryo.internal.transport.LinkListener;
import java.nio.ByteBuffer;

/** A {@link LinkListener} that also takes frames which its link has already decoded, as the annotated endpoint does. */
public interface FrameListener extends LinkListener {
    /** The codec for the next message. A frame can change it, so each is delivered before the next is decoded. */
    ConnectionCodec codec();

    /** Takes a decoded frame. The rules of {@link #onBinary} on threads and order apply. */
    void onFrame(ReceivedFrame frame);

    @Override
    default void onBinary(ByteBuffer message) {
        onFrame(codec().decode(message));
    }
}
