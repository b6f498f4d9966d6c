package io.cryo.internal.cryo.frame;

import io.cryo.internal.transport.WireMessage;
import java.nio.ByteBuffer;

/**
 * Encodes and decodes one session's frames in one dialect. It writes the session id into each frame and, like every
 * existing peer, ignores the id in the frames that it reads. Immutable.
 */
public sealed interface FrameCodec permits Cryo2Codec, Cryo3Codec {
    /** An upper bound for what a frame adds to its payload, including CALE's IV and tag. */
    int MAX_OVERHEAD = 64;

    /** Throws {@link IllegalArgumentException} for a frame that the dialect lacks. */
    WireMessage encode(Frame frame);

    /** Consumes the buffer, and keeps no reference to it. */
    Frame decode(ByteBuffer message) throws BadFrameException;
}
