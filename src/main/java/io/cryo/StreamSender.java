package io.cryo;

import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Flow;

/**
 * Sends named byte streams of any length over Cryo 3 and CAMP. Safe from any thread; no method blocks.
 *
 * <p>A source is read on a worker thread, no faster than the network takes it, and ordinary messages pass between its
 * chunks. The stage completes once: with {@link Delivery#ACKNOWLEDGED} when the peer confirmed the end, or with
 * {@link Delivery#CANCELLED}, {@link Delivery#TIMED_OUT} or {@link Delivery#CLOSED}. It fails with the source's own
 * exception if that breaks, with {@link IllegalStateException} if too many streams are open, and with
 * {@link UnsupportedOperationException} on a protocol without streams. A stream that did not end well never looks
 * complete to its receiver.
 */
public interface StreamSender {
    /** Sends what is left of the input, and closes it however the send ends. */
    CompletionStage<Delivery> sendStream(String name, InputStream source);

    /** Sends a file. */
    CompletionStage<Delivery> sendStream(String name, Path file);

    /** Sends what the publisher emits, requesting one buffer at a time. An emitted buffer must not be reused. */
    CompletionStage<Delivery> sendStream(String name, Flow.Publisher<ByteBuffer> source);

    /**
     * Announces a file and lets a CAMP receiver fetch the ranges that it wants. In Cryo 3 the receiver alone chooses
     * between push and pull, so there this equals {@link #sendStream(String, Path)}.
     */
    CompletionStage<Delivery> offerStream(String name, Path file);
}
