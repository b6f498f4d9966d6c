package io.cryo.internal.transport.servlet;

import jakarta.servlet.ReadListener;
import jakarta.servlet.ServletInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** Collects a request's body without holding a thread. */
final class BodyReader implements ReadListener {
    private final ServletInputStream input;
    private final AsyncRequest async;
    /** The number of bytes after which to stop reading; -1 to read until the container reports the end. */
    private final long stopAfter;

    private final int limit;
    private final CompletableFuture<Optional<byte[]>> body;
    private final ByteArrayOutputStream collected = new ByteArrayOutputStream();

    BodyReader(
            ServletInputStream input,
            AsyncRequest async,
            long stopAfter,
            int limit,
            CompletableFuture<Optional<byte[]>> body) {
        this.input = input;
        this.async = async;
        this.stopAfter = stopAfter;
        this.limit = limit;
        this.body = body;
    }

    @Override
    public void onDataAvailable() throws IOException {
        byte[] buffer = new byte[8192];
        while (!body.isDone() && collected.size() != stopAfter && input.isReady()) {
            int count = input.read(buffer);
            if (count < 0) {
                return;
            }
            if (count > limit - collected.size()) {
                body.complete(Optional.empty());
            } else {
                collected.write(buffer, 0, count);
            }
        }
    }

    @Override
    public void onAllDataRead() {
        body.complete(Optional.of(collected.toByteArray()));
    }

    @Override
    public void onError(Throwable failure) {
        body.completeExceptionally(new IOException("The body broke off", failure));
        async.complete();
    }
}
