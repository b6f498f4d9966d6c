package io.cryo.internal.testing;

import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;

/** Waits for something for at most {@code limit}, and then fails the test with a message that says what was awaited. */
public record Waiter(Duration limit) {
    private static final int POLL_MILLIS = 2;

    /** Polls the source, and returns the first value that it has. The source may throw to fail the test sooner. */
    public <T> T poll(String what, Supplier<Optional<T>> source) {
        return pollQuietly(source).orElseThrow(() -> overdue(what));
    }

    /** Like {@link #poll}, but returns empty if the source has no value within the limit. */
    public <T> Optional<T> pollQuietly(Supplier<Optional<T>> source) {
        long deadline = System.nanoTime() + limit.toNanos();
        Optional<T> found = source.get();
        try {
            while (found.isEmpty() && System.nanoTime() - deadline < 0) {
                Thread.sleep(POLL_MILLIS);
                found = source.get();
            }
        } catch (InterruptedException interrupted) {
            throw interrupted(interrupted);
        }
        return found;
    }

    /** Waits for the stage, and returns its result or throws its unchecked exception. */
    public <T> T await(String what, CompletionStage<T> stage) {
        try {
            return stage.toCompletableFuture().get(limit.toNanos(), TimeUnit.NANOSECONDS);
        } catch (ExecutionException failed) {
            if (failed.getCause() instanceof RuntimeException unchecked) {
                throw unchecked;
            }
            throw new AssertionError("Waited for " + what + ", which failed", failed);
        } catch (TimeoutException late) {
            throw overdue(what);
        } catch (InterruptedException interrupted) {
            throw interrupted(interrupted);
        }
    }

    private AssertionError overdue(String what) {
        return new AssertionError("Waited " + limit.toMillis() + " ms for " + what);
    }

    private static AssertionError interrupted(InterruptedException cause) {
        Thread.currentThread().interrupt();
        return new AssertionError("Interrupted while waiting", cause);
    }
}
