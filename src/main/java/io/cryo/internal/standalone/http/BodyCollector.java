package io.cryo.internal.standalone.http;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Collects a request's body, which may arrive before or after the route asks for it. Reading is paused until the route
 * has asked, because only the route knows the size limit.
 */
final class BodyCollector {
    private static final int NOT_ASKED = -1;

    private final GrizzlySocket socket;
    private final long announcedLength;
    private final CompletableFuture<Optional<byte[]>> result = new CompletableFuture<>();

    // Guarded by this.
    /** Null once the rest is to be discarded. */
    private @Nullable ByteArrayOutputStream collected = new ByteArrayOutputStream(0);

    private int limit = NOT_ASKED;
    private boolean whole;

    BodyCollector(GrizzlySocket socket, long announcedLength, boolean isEmpty) {
        this.socket = socket;
        this.announcedLength = announcedLength;
        whole = isEmpty;
    }

    CompletableFuture<Optional<byte[]>> read(int maxBytes) {
        synchronized (this) {
            limit = maxBytes;
            socket.setReading(true);
        }
        completeIfDecided();
        return result;
    }

    void add(ByteBuffer part, boolean isLast) {
        synchronized (this) {
            whole = isLast;
            if (collected != null) {
                collected.write(part.array(), part.arrayOffset() + part.position(), part.remaining());
                socket.countBodyBytes(part.remaining());
                socket.setReading(whole || limit != NOT_ASKED);
            }
        }
        completeIfDecided();
    }

    synchronized boolean isWhole() {
        return whole;
    }

    void fail() {
        if (!result.isDone() && !isWhole()) {
            result.completeExceptionally(new IOException("The client went away, or its request stalled"));
        }
    }

    private void completeIfDecided() {
        Optional<byte[]> outcome;
        synchronized (this) {
            if (collected == null || limit == NOT_ASKED) {
                return;
            }
            boolean tooLong = Math.max(announcedLength, collected.size()) > limit;
            if (!tooLong && !whole) {
                return;
            }
            outcome = tooLong ? Optional.empty() : Optional.of(collected.toByteArray());
            collected = null;
        }
        result.complete(outcome);
    }
}
