package io.cryo.internal.cryo.frame;

import io.cryo.internal.transport.WireMessage;
import java.nio.ByteBuffer;

/** The bytes of one session's frames. Immutable. Like every existing peer, it ignores the session id that it reads. */
public sealed interface FrameCodec permits Cryo2Codec, Cryo3Codec {
    /** More than any header, with CALE's IV and tag. */
    int MAX_OVERHEAD = 64;

    /** Throws {@link IllegalArgumentException} for a frame that the dialect lacks. */
    WireMessage encode(Frame frame);

    /** Consumes the buffer, and keeps no reference to it. */
    Frame decode(ByteBuffer message) throws BadFrameException;
}
