package io.cryo.internal.standalone.http;

import io.cryo.internal.transport.Link;
import io.cryo.internal.transport.LinkListener;
import io.cryo.internal.transport.Payload;
import io.cryo.internal.transport.WireMessage;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;

/** The server's end of one link, for a test to drive. */
final class RecordingListener implements Function<Link, LinkListener>, LinkListener {
    final AtomicLong bytes = new AtomicLong();

    private final CompletableFuture<Link> link = new CompletableFuture<>();
    private final CompletableFuture<Integer> closeCode = new CompletableFuture<>();

    static <T> T await(CompletableFuture<T> future) {
        return future.copy().orTimeout(30, TimeUnit.SECONDS).join();
    }

    Link link() {
        return await(link);
    }

    int closeCode() {
        return await(closeCode);
    }

    CompletableFuture<Boolean> write(Payload payload) {
        CompletableFuture<Boolean> written = new CompletableFuture<>();
        link().write(List.of(WireMessage.of(payload)), written::complete);
        return written;
    }

    @Override
    public LinkListener apply(Link opened) {
        link.complete(opened);
        return this;
    }

    @Override
    public void onText(String message) {
        bytes.addAndGet(message.length());
    }

    @Override
    public void onBinary(ByteBuffer message) {
        bytes.addAndGet(message.remaining());
    }

    @Override
    public void onClosed(int code, String reason) {
        closeCode.complete(code);
    }
}
