package io.cryo.internal.transport.servlet;

import io.cryo.internal.runtime.Timers;
import io.cryo.internal.transport.websocket.SocketControl;
import jakarta.servlet.ReadListener;
import jakarta.servlet.ServletInputStream;
import jakarta.servlet.http.HttpServletRequest;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** Collects a request's body without holding a thread. */
final class BodyReader implements ReadListener {
    private static final Duration DEADLINE = Duration.ofSeconds(30);

    private final ServletInputStream input;
    private final AsyncRequest async;
    private final int limit;
    private final CompletableFuture<Optional<byte[]>> body;
    private final ByteArrayOutputStream collected = new ByteArrayOutputStream();

    private BodyReader(
            ServletInputStream input, AsyncRequest async, int limit, CompletableFuture<Optional<byte[]>> body) {
        this.input = input;
        this.async = async;
        this.limit = limit;
        this.body = body;
    }

    /** Completes with the body, or with nothing if it is longer than the limit. */
    static CompletableFuture<Optional<byte[]>> read(
            HttpServletRequest request, AsyncRequest async, SocketControl socket, int limit, Timers timers) {
        CompletableFuture<Optional<byte[]>> body = new CompletableFuture<>();
        Timers.Cancellable deadline = timers.after(DEADLINE, () -> {
            async.abort(socket);
            body.completeExceptionally(new IOException("The body stalled"));
        });
        body.whenComplete((bytes, failure) -> deadline.cancel());
        async.afterEnd(() -> {
            if (!body.isDone()) {
                body.completeExceptionally(new IOException("The client went away"));
            }
        });
        async.run(() -> {
            long announced = request.getContentLengthLong();
            if (announced > limit) {
                body.complete(Optional.empty());
            } else if (announced == 0) {
                body.complete(Optional.of(new byte[0]));
            } else {
                ServletInputStream input = request.getInputStream();
                input.setReadListener(new BodyReader(input, async, limit, body));
            }
        });
        return body;
    }

    @Override
    public void onDataAvailable() throws IOException {
        byte[] buffer = new byte[8192];
        while (!body.isDone() && input.isReady()) {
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
