package io.cryo.internal.cdi;

import io.cryo.internal.server.Node;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Creates and starts the {@link Node} when it is first needed, since an application's own start-up code may use the
 * server before the container asks for it. The first caller does the work, and other threads wait until the node exists.
 * The factory and the start run the application's beans, so neither runs under this object's monitor.
 */
final class LazyNode {
    private final Supplier<Node> factory;
    /** Completes when the start has ended: with null if it succeeded, and otherwise with its failure. */
    private final CompletableFuture<@Nullable Throwable> start = new CompletableFuture<>();

    // Guarded by this.
    private @Nullable Node node;
    /** The thread that is creating or starting the node, if any. */
    private @Nullable Thread starter;

    private boolean stopped;

    LazyNode(Supplier<Node> factory) {
        this.factory = factory;
    }

    /**
     * Returns the node, after creating and starting it if this is the first call. Later calls do not wait for the start
     * to end, because observers of {@code ServerStarted}, and threads that they wait for, use the node too.
     */
    Node get() {
        synchronized (this) {
            awaitCreation();
            if (node != null) {
                return node;
            }
            requireStartable();
            starter = Thread.currentThread();
        }
        try {
            Node created = factory.get();
            synchronized (this) {
                node = created;
                notifyAll();
            }
            start(created);
            return created;
        } finally {
            synchronized (this) {
                starter = null;
                notifyAll();
            }
        }
    }

    private void start(Node created) {
        try {
            created.start();
            start.complete(null);
        } catch (RuntimeException | Error failure) {
            start.complete(failure);
            throw failure;
        }
    }

    /** Waits while another thread is creating the node. An interrupt does not end the wait, and is kept. */
    private synchronized void awaitCreation() {
        boolean interrupted = false;
        while (node == null && starter != null && !Thread.currentThread().equals(starter)) {
            try {
                wait();
            } catch (InterruptedException kept) {
                interrupted = true;
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    private void requireStartable() {
        if (stopped) {
            throw new IllegalStateException("The application is stopping, so the Cryo server cannot start");
        }
        if (starter != null) {
            throw new IllegalStateException("A @Cryo bean uses the server while the server is being created;"
                    + " move this into an observer of ServerStarted");
        }
    }

    /** Returns the node once its start has succeeded. The thread that is starting the node gets it at once. */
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

    /** Returns the node if anything has needed it, without creating it. */
    synchronized Optional<Node> ifCreated() {
        awaitCreation();
        return Optional.ofNullable(node);
    }

    /** Like {@link #ifCreated()}, and also makes sure that no node is created afterwards. */
    synchronized Optional<Node> preventCreation() {
        Optional<Node> created = ifCreated();
        stopped = true;
        return created;
    }
}
