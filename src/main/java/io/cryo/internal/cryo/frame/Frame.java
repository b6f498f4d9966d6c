package io.cryo.internal.cryo.frame;

import io.cryo.internal.transport.Payload;

/** One Cryo frame of any dialect, without its session id. Ack numbers and stream ids are unsigned. */
public sealed interface Frame {
    /** Confirms the frame of that number. */
    record Ack(int ack) implements Frame {}

    /** A text or binary message, as the payload is. */
    record Data(int ack, Payload payload) implements Frame {}

    /** Reports an error to the peer. The session continues. */
    record ErrorText(int ack, String text) implements Frame {}

    /** Asks for a pong. CAMP does not carry the number. */
    record Ping(int ack) implements Frame {}

    /** Answers the ping of that number. CAMP does not carry the number. */
    record Pong(int ack) implements Frame {}

    /** Step 1 of CALE. */
    record ServerHello(int ack, byte[] publicKey) implements Frame {}

    /** Step 2 of CALE. */
    record ClientHello(int ack, byte[] publicKey) implements Frame {}

    /** Steps 3 and 4 of CALE. */
    record HandshakeDone(int ack) implements Frame {}

    /** The first frame that each side sends in Cryo 3 and CAMP, with its protocol version and features. */
    record EndpointInfo(int ack, int version, long features) implements Frame {
        public static final EndpointInfo OURS = new EndpointInfo(0, 1, 1);

        public boolean hasStreams() {
            return (features & 1) != 0;
        }
    }

    /** Announces the close in Cryo 3 and CAMP. */
    record Bye(int ack, String reason) implements Frame {}

    /** A frame about streams. */
    sealed interface OfStream extends Frame {}

    /** Begins a stream. The size is -1 if unknown; only CAMP carries whether it is pulled. */
    record StreamStart(int ack, int stream, long size, boolean pulled, String name) implements OfStream {
        public static final int MAX_NAME_BYTES = 4096;
    }

    /** A piece of a stream. The position is a chunk index in Cryo 3 and a byte offset in CAMP. */
    record StreamChunk(int stream, long position, Payload bytes) implements OfStream {}

    /** Says that the stream is complete. */
    record StreamFinish(int ack, int stream) implements OfStream {}

    /** In Cryo 3, says whether the receiver wants later streams to be pushed, or to wait for its fetches. */
    record StreamFlow(int ack, boolean pulled) implements OfStream {}

    /** Asks for the positions from start up to, not including, end. */
    record StreamFetch(int ack, int stream, long start, long end) implements OfStream {}

    /** The receiver wants no more of the stream. */
    record StreamCancel(int ack, int stream) implements OfStream {}
}
