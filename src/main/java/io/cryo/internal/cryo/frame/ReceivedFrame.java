package io.cryo.internal.cryo.frame;

/**
 * The result of decoding a binary message. Bad input is a value and not an exception, because the peer must get a close
 * code, and containers differ in what they do after a decoder has thrown.
 */
public sealed interface ReceivedFrame {
    /** The size of the message as it arrived. */
    int size();

    /** Returns the frame, or throws with the reason if the message is none. */
    Frame frame() throws BadFrameException;

    /** A frame of the connection's dialect, decrypted and parsed. */
    record Parsed(Frame frame, int size) implements ReceivedFrame {}

    /** A message that is no frame, with a reason that is fit for the close frame. */
    record Malformed(String reason, int size) implements ReceivedFrame {
        @Override
        public Frame frame() throws BadFrameException {
            throw new BadFrameException(reason);
        }
    }
}
