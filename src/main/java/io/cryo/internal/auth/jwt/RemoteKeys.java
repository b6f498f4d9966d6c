package io.cryo.internal.auth.jwt;

import com.nimbusds.jose.JWSObject;
import com.nimbusds.jose.util.DefaultResourceRetriever;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.Timers;
import java.io.IOException;
import java.net.URL;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The keys that an issuer publishes at a URL. They are fetched at the start and at intervals, and again when a token
 * names a key that is not among them. While the issuer is unreachable, the last keys stay in use. Thread-safe.
 */
final class RemoteKeys {
    private static final Log LOG = Log.of(RemoteKeys.class);
    private static final Duration REFRESH = Duration.ofMinutes(5);
    private static final Duration RETRY = Duration.ofSeconds(3);
    private static final int TIMEOUT_MILLIS = 20_000;
    private static final int MAX_BYTES = 4 << 20;
    /**
     * Limits the fetches that tokens cause, because anyone can send a token with an unknown key. This many are allowed
     * in a burst, and one more after each {@link #RETRY}.
     */
    private static final int MAX_FETCHES = 10;
    /** For the same reason, only this many validations may wait for a slow issuer. */
    private static final int MAX_WAITING = 32;

    private final String setting;
    private final URL url;
    private final Timers timers;
    private final Executor workers;
    private final Semaphore waiting = new Semaphore(MAX_WAITING);

    /** Null until a fetch has succeeded. */
    private volatile @Nullable List<VerificationKey> keys;

    // Guarded by this.
    private CompletableFuture<Void> fetch = CompletableFuture.completedFuture(null);
    private long nextRefresh;
    private int fetchesLeft = MAX_FETCHES;
    private boolean isFailing;

    RemoteKeys(String setting, URL url, Timers timers, Executor workers) {
        this.setting = setting;
        this.url = url;
        this.timers = timers;
        this.workers = workers;
        nextRefresh = timers.nanos();
    }

    /** Fetches now, and from then on as needed. */
    void start() {
        tick();
        timers.every(RETRY, this::tick);
    }

    private void tick() {
        boolean due;
        synchronized (this) {
            fetchesLeft = Math.min(MAX_FETCHES, fetchesLeft + 1);
            due = timers.nanos() - nextRefresh >= 0;
        }
        if (due) {
            fetchUnlessRunning(false);
        }
    }

    /** What keeps every token from being checked, if anything does. */
    Optional<String> problem() {
        return keys == null ? Optional.of("the keys of " + setting + " have not been fetched yet") : Optional.empty();
    }

    /**
     * Whether one of the issuer's keys signed the token. It may wait for a fetch.
     *
     * @throws IllegalStateException if that cannot be told now
     */
    boolean verifies(JWSObject token) {
        if (isSignedWithKnownKey(token)) {
            return true;
        }
        String id = token.getHeader().getKeyID();
        if (id != null && known().anyMatch(key -> id.equals(key.id()))) {
            return false;
        }
        if (!waiting.tryAcquire()) {
            throw unavailable("too many clients are waiting for them");
        }
        try {
            // A fetch that is already running may miss the token's key, so only a new fetch can rule the token out.
            await(runningFetch());
            if (!isSignedWithKnownKey(token)) {
                await(fetchUnlessRunning(true));
            }
            return isSignedWithKnownKey(token);
        } finally {
            waiting.release();
        }
    }

    private Stream<VerificationKey> known() {
        return Stream.ofNullable(keys).flatMap(List::stream);
    }

    private boolean isSignedWithKnownKey(JWSObject token) {
        return known().anyMatch(key -> key.verifies(token));
    }

    private synchronized CompletableFuture<Void> runningFetch() {
        return fetch.isDone() ? CompletableFuture.completedFuture(null) : fetch;
    }

    private CompletableFuture<Void> fetchUnlessRunning(boolean forToken) {
        CompletableFuture<Void> started = new CompletableFuture<>();
        synchronized (this) {
            if (!fetch.isDone()) {
                return fetch;
            }
            if (forToken && fetchesLeft == 0) {
                // The token's key may be new, so its client's next attempt should find it.
                nextRefresh = timers.nanos();
                throw unavailable("they have been fetched too often just now");
            }
            fetchesLeft -= forToken ? 1 : 0;
            fetch = started;
        }
        // The fetch runs on another worker, so that it goes on when a validation times out and is interrupted.
        workers.execute(() -> fetch(started));
        return started;
    }

    private void fetch(CompletableFuture<Void> done) {
        try {
            String document = new DefaultResourceRetriever(TIMEOUT_MILLIS, TIMEOUT_MILLIS, MAX_BYTES)
                    .retrieveResource(url)
                    .getContent();
            keys = KeyDocuments.parse(setting, url.getHost() + url.getPath(), document);
            if (noteOutcome(false)) {
                LOG.info("The keys of " + setting + " can be fetched again");
            }
            done.complete(null);
        } catch (IOException | RuntimeException failure) {
            if (noteOutcome(true)) {
                LOG.warn("Cannot fetch the keys of " + setting + "; clients whose key is not known get 503 meanwhile: "
                        + failure);
            }
            done.completeExceptionally(failure);
        }
    }

    /** Sets the time of the next refresh, and says whether the outcome differs from the last one. */
    private synchronized boolean noteOutcome(boolean failed) {
        boolean changed = failed != isFailing;
        isFailing = failed;
        nextRefresh = timers.nanos() + (failed ? 0 : REFRESH.toNanos());
        return changed;
    }

    private void await(CompletableFuture<Void> running) {
        try {
            running.get();
        } catch (InterruptedException outOfTime) {
            Thread.currentThread().interrupt();
            throw unavailable("the issuer is slow to answer");
        } catch (ExecutionException failure) {
            throw unavailable(String.valueOf(failure.getCause()));
        }
    }

    private IllegalStateException unavailable(String why) {
        return new IllegalStateException("The keys of " + setting + " are not available: " + why);
    }
}
