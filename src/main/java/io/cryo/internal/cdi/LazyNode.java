package io.cryo.internal.cdi;

import io.cryo.internal.server.Node;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A node that starts on first need: an application's own start-up code may use it before the runtime asks. */
final class LazyNode {
    private final Supplier<Node> factory;
    /** Holds what stopped the start, if anything did. */
    private final CompletableFuture<@Nullable Throwable> start = new CompletableFuture<>();

    // Guarded by this.
    private @Nullable Node node;
    private @Nullable Thread starter;
    private boolean stopped;

    LazyNode(Supplier<Node> factory) {
        this.factory = factory;
    }

    /** The node, whose {@code ServerStarted} observers may still be running: they and their threads use it too. */
    Node get() {
        Node created;
        synchronized (this) {
            if (node != null) {
                return node;
            }
            requireStartable();
            starter = Thread.currentThread();
            try {
                created = factory.get();
            } finally {
                starter = null;
            }
            node = created;
            starter = Thread.currentThread();
        }
        try {
            created.start();
            start.complete(null);
            return created;
        } catch (RuntimeException | Error failure) {
            start.complete(failure);
            throw failure;
        } finally {
            synchronized (this) {
                starter = null;
            }
        }
    }

    private void requireStartable() {
        if (stopped) {
            throw new IllegalStateException("The application is stopping, so the Cryo server cannot start");
        }
        if (starter != null) {
            throw new IllegalStateException("A @Cryo bean uses the server while that is being created;"
                    + " move this into an observer of ServerStarted");
        }
    }

    /** The node, once its start has succeeded; or at once, for the thread that is starting it. */
    Node started() {
        Node current = get();
        synchronized (this) {
            if (Thread.currentThread().equals(starter)) {
                return current;
            }
        }
        Throwable failure = start.join();
        if (failure != null) {
            throw new IllegalStateException("The Cryo server did not start: " + failure.getMessage(), failure);
        }
        return current;
    }

    /** The node, if anything has needed it. */
    synchronized Optional<Node> ifCreated() {
        return Optional.ofNullable(node);
    }

    /** The same, and no node is created afterwards. */
    synchronized Optional<Node> seal() {
        stopped = true;
        return ifCreated();
    }
}
