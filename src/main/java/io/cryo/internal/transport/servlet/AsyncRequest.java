package io.cryo.internal.transport.servlet;

import io.cryo.internal.container.SocketControl;
import io.cryo.internal.util.LimitedExecutor;
import io.cryo.internal.util.Log;
import jakarta.servlet.AsyncContext;
import jakarta.servlet.AsyncEvent;
import jakarta.servlet.AsyncListener;
import jakarta.servlet.http.HttpServletRequest;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;

/**
 * A request in asynchronous mode. Its servlet objects are not thread-safe, and the container reuses them for another
 * client once the request has ended. So all work on them runs through this class as steps: one at a time, and never
 * after the end.
 */
final class AsyncRequest implements AsyncListener {
    private static final Log LOG = Log.of(AsyncRequest.class);

    private final AsyncContext context;
    private final Executor serial;
    private final ReentrantLock inStep = new ReentrantLock();
    private final CompletableFuture<Void> end = new CompletableFuture<>();
    private volatile boolean ended;

    /** Work on the request or its response. A step that throws ends the request. */
    interface Step {
        void run() throws IOException;
    }

    /** Starts asynchronous mode without a timeout. Call this on the request's thread. */
    static AsyncRequest suspend(HttpServletRequest request, Executor workers) {
        AsyncContext context = request.startAsync();
        context.setTimeout(0);
        AsyncRequest async = new AsyncRequest(context, workers);
        context.addListener(async);
        return async;
    }

    /** Runs a task that may block. It runs on one of the container's threads, outside the order of the steps. */
    void runBlocking(Runnable task) {
        run(() -> context.start(task));
    }

    private AsyncRequest(AsyncContext context, Executor workers) {
        this.context = context;
        this.serial = new LimitedExecutor(workers, 1);
    }

    void run(Step step) {
        runOrElse(step, () -> {});
    }

    void runOrElse(Step step, Runnable ifEnded) {
        serial.execute(() -> {
            inStep.lock();
            try {
                if (ended) {
                    ifEnded.run();
                } else {
                    step.run();
                }
            } catch (IOException | RuntimeException failure) {
                LOG.debug(() -> "An HTTP exchange failed: " + failure);
                completeNow();
            } finally {
                inStep.unlock();
            }
        });
    }

    /** Runs the action in turn with the steps, once the request has ended in whatever way. */
    void afterEnd(Runnable action) {
        end.thenRunAsync(action, serial);
    }

    void complete() {
        run(this::completeNow);
    }

    /**
     * Ends the request and drops its connection. It does nothing if the request has ended, because the connection may
     * by then serve another request.
     */
    void abort(SocketControl socket) {
        run(() -> {
            socket.abort();
            completeNow();
        });
    }

    /**
     * Ends the request on this thread. Call it only in a step, or on the request's own thread before the first step.
     */
    void completeNow() {
        if (ended) {
            return;
        }
        ended = true;
        try {
            context.complete();
        } catch (RuntimeException alreadyEnded) {
            LOG.debug(() -> "Completing an HTTP exchange failed: " + alreadyEnded);
        }
        end.complete(null);
    }

    @Override
    public void onComplete(AsyncEvent event) {
        if (!ended) {
            ended = true;
            awaitStep();
            end.complete(null);
        }
    }

    /** Waits for a running step, but only for a second, because the container may hold a lock that the step needs. */
    private void awaitStep() {
        try {
            if (inStep.tryLock(1, TimeUnit.SECONDS)) {
                inStep.unlock();
            }
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    @Override
    public void onError(AsyncEvent event) {
        // Completing here keeps the container from dispatching to the application's error page.
        awaitStep();
        completeNow();
    }

    @Override
    public void onTimeout(AsyncEvent event) {
        onError(event);
    }

    @Override
    public void onStartAsync(AsyncEvent event) {}
}
