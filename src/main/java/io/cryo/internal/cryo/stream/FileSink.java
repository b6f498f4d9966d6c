package io.cryo.internal.cryo.stream;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Flow;
import org.jspecify.annotations.Nullable;

/**
 * Saves a stream to a temporary file beside the target and renames it at the end, so a failed stream leaves no file.
 */
final class FileSink implements Flow.Subscriber<ByteBuffer> {
    private final Path target;
    private final Path partial;
    private final CompletableFuture<Long> result = new CompletableFuture<>();
    private @Nullable FileChannel file;
    private long written;

    FileSink(Path target) {
        this.target = target;
        partial = target.resolveSibling("." + UUID.randomUUID() + ".part");
    }

    CompletableFuture<Long> result() {
        return result;
    }

    @Override
    public void onSubscribe(Flow.Subscription subscription) {
        try {
            file = FileChannel.open(partial, CREATE_NEW, WRITE);
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
        subscription.request(Long.MAX_VALUE);
    }

    @Override
    public void onNext(ByteBuffer chunk) {
        try {
            while (chunk.hasRemaining()) {
                written += Objects.requireNonNull(file).write(chunk);
            }
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    @Override
    public void onComplete() {
        try {
            Objects.requireNonNull(file).close();
            Files.move(partial, target, ATOMIC_MOVE);
            result.complete(written);
        } catch (IOException failure) {
            onError(failure);
        }
    }

    @Override
    public void onError(Throwable thrown) {
        Throwable failure = thrown instanceof UncheckedIOException wrapper && wrapper.getCause() != null
                ? wrapper.getCause()
                : thrown;
        try {
            if (file != null) {
                file.close();
            }
            Files.deleteIfExists(partial);
        } catch (IOException alsoFailed) {
            failure.addSuppressed(alsoFailed);
        }
        result.completeExceptionally(failure);
    }
}
