package io.cryo.internal.cryo.stream;

import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Flow;
import org.jspecify.annotations.Nullable;

/** Reads a publisher, one buffer at a time, and cuts its buffers into chunks. */
final class PublisherSource implements ChunkSource, Flow.Subscriber<ByteBuffer> {
    private final CompletableFuture<Flow.Subscription> subscription = new CompletableFuture<>();

    // Guarded by this.
    private ByteBuffer current = ByteBuffer.allocate(0);
    private @Nullable CompletableFuture<Void> awaited;
    private boolean complete;
    private @Nullable Throwable failure;

    @Override
    public CompletableFuture<byte[]> read(long offset, int length) {
        CompletableFuture<Void> signal = new CompletableFuture<>();
        synchronized (this) {
            if (failure != null) {
                return CompletableFuture.failedFuture(failure);
            }
            if (current.hasRemaining() || complete) {
                return CompletableFuture.completedFuture(take(length));
            }
            awaited = signal;
        }
        CompletableFuture<byte[]> chunk = signal.thenCompose(signalled -> read(offset, length));
        requestOne();
        return chunk;
    }

    private synchronized byte[] take(int length) {
        byte[] chunk = new byte[Math.min(length, current.remaining())];
        current.get(chunk);
        return chunk;
    }

    private void requestOne() {
        subscription.thenAccept(source -> source.request(1)).exceptionally(thrown -> {
            onError(thrown);
            return null;
        });
    }

    @Override
    public void close() {
        subscription.thenAccept(Flow.Subscription::cancel);
    }

    @Override
    public void onSubscribe(Flow.Subscription source) {
        if (!subscription.complete(source)) {
            source.cancel();
        }
    }

    @Override
    public void onNext(ByteBuffer buffer) {
        if (buffer.hasRemaining()) {
            signal(() -> {
                if (current.hasRemaining()) {
                    failure = new IllegalStateException("The publisher emitted more than was requested");
                }
                current = buffer.duplicate();
            });
        } else {
            requestOne();
        }
    }

    @Override
    public void onError(Throwable thrown) {
        signal(() -> failure = thrown);
    }

    @Override
    public void onComplete() {
        signal(() -> complete = true);
    }

    private void signal(Runnable change) {
        CompletableFuture<Void> waiting;
        synchronized (this) {
            change.run();
            waiting = awaited;
            awaited = null;
        }
        if (waiting != null) {
            waiting.complete(null);
        }
    }
}
