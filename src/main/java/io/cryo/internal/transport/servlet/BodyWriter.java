package io.cryo.internal.transport.servlet;

import io.cryo.internal.transport.WriteCallback;
import jakarta.servlet.ServletOutputStream;
import jakarta.servlet.WriteListener;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Iterator;
import java.util.List;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/**
 * Writes and flushes a response's body with non-blocking I/O. Its fields are used only in the steps of the {@link
 * AsyncRequest}, so they need no lock.
 */
final class BodyWriter implements WriteListener {
    private final AsyncRequest async;
    private final Queue<Write> writes = new ArrayDeque<>(2);

    private @Nullable ServletOutputStream output;
    private boolean flushed;

    private record Write(Iterator<byte[]> pieces, WriteCallback callback) {}

    BodyWriter(AsyncRequest async) {
        this.async = async;
        async.afterEnd(this::failAll);
    }

    /** Takes the response's output stream. Call this in a step, once the status and headers are set. */
    void attach(HttpServletResponse response) throws IOException {
        output = response.getOutputStream();
        output.setWriteListener(this);
    }

    /** Queues a write. Safe from any thread. The callback runs as one of the steps. */
    void write(List<byte[]> pieces, WriteCallback callback) {
        async.runOrElse(
                () -> {
                    writes.add(new Write(pieces.iterator(), callback));
                    drain();
                },
                () -> callback.done(false));
    }

    private void drain() throws IOException {
        while (output != null && !writes.isEmpty() && output.isReady()) {
            Iterator<byte[]> pieces = writes.element().pieces();
            if (pieces.hasNext()) {
                byte[] piece = pieces.next();
                if (piece.length > 0) {
                    output.write(piece);
                }
            } else if (!flushed) {
                flushed = true;
                output.flush();
            } else {
                flushed = false;
                writes.remove().callback().done(true);
            }
        }
    }

    private void failAll() {
        while (!writes.isEmpty()) {
            writes.remove().callback().done(false);
        }
    }

    @Override
    public void onWritePossible() {
        async.run(this::drain);
    }

    @Override
    public void onError(Throwable failure) {
        async.complete();
    }
}
