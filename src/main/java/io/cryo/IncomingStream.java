package io.cryo;

import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.OptionalLong;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Flow;

/**
 * A named byte stream that the peer is sending. Safe from any thread.
 *
 * <p>Take the content once, in one of the three forms, before the callback that announced the stream returns; a
 * stream that nobody takes is cancelled. The peer is slowed to the reader's pace. If the stream breaks, stalls for
 * {@code cryo.streams.idle-timeout} or is cancelled, the reader gets an {@link java.io.IOException}, never a clean end.
 */
public interface IncomingStream {
    /** The name that the peer chose. It is not safe as a file name. */
    String name();

    /** The size in bytes, if the peer announced one. */
    OptionalLong size();

    /** Whether the peer waits to be asked for the content, so that {@link #range} saves the transfer. */
    boolean isPulled();

    /**
     * Narrows the content to the bytes from {@code start} up to, not including, {@code end}. Call it before taking
     * the content.
     *
     * @return this stream
     * @throws IllegalStateException unless {@link #isPulled()}
     */
    IncomingStream range(long start, long end);

    /**
     * Takes the content as a blocking input; closing it early cancels the stream. Reading inside a callback holds up
     * the session's later callbacks, so read a long stream on another thread.
     */
    InputStream inputStream();

    /** Takes the content for one subscriber, which is called on worker threads, one signal at a time. */
    Flow.Publisher<ByteBuffer> publisher();

    /**
     * Takes the content into a file, which appears, or is replaced, only when the stream is complete.
     *
     * @return the number of bytes
     */
    CompletionStage<Long> saveTo(Path file);

    /** Tells the peer to stop, and fails the reader. Harmless after the end. */
    void cancel();
}
