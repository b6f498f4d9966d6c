package io.cryo.internal.cable;

import io.cryo.internal.session.Session;
import io.cryo.internal.session.SessionEnd;
import io.cryo.internal.util.Log;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a connection's commands in order while one of them waits for the broker, without holding a thread. Each step
 * starts in a callback of the session. Those that wait count against its read window, so they push back on the client.
 */
final class Steps {
    static final CompletionStage<Void> DONE = CompletableFuture.completedFuture(null);

    private static final Log LOG = Log.of(Steps.class);

    /** One command's work. The next starts when the stage has completed, in whatever way. */
    @FunctionalInterface
    interface Step {
        CompletionStage<?> start();
    }

    private record Waiting(int bytes, Step step) {}

    private final Session session;

    /** Confined to the session's callbacks; null while no step is under way. */
    private @Nullable Queue<Waiting> waiting;

    Steps(Session session) {
        this.session = session;
    }

    /** Adds a client's command, from any thread. */
    void receive(int bytes, Step step) {
        session.receive(bytes, null, () -> offer(bytes, step));
    }

    /** Adds a step of the server's own, from any thread; the caller bounds how many. */
    void submit(Step step) {
        session.submit(() -> offer(0, step));
    }

    private void offer(int bytes, Step step) {
        if (waiting != null) {
            session.readWindow().hold(bytes);
            waiting.add(new Waiting(bytes, step));
            return;
        }
        CompletableFuture<?> done = start(step);
        if (!done.isDone()) {
            waiting = new ArrayDeque<>(2);
            resumeAfter(done);
        }
    }

    private void resumeAfter(CompletableFuture<?> done) {
        done.whenComplete((result, failure) -> session.submit(() -> {
            Step next = next();
            if (next != null) {
                resumeAfter(start(next));
            }
        }));
    }

    private @Nullable Step next() {
        Waiting next = waiting == null ? null : waiting.poll();
        if (next == null) {
            waiting = null;
            return null;
        }
        session.readWindow().release(next.bytes());
        return next.step();
    }

    private CompletableFuture<?> start(Step step) {
        try {
            return step.start().toCompletableFuture();
        } catch (RuntimeException failure) {
            LOG.warn("Could not handle an Action Cable command", failure);
            session.close(SessionEnd.SERVER_FAULT);
            return DONE.toCompletableFuture();
        }
    }

    /** In the session's last callback: starts what still waits, so that an action sent before a close is not lost. */
    void finish() {
        for (Step step = next(); step != null; step = next()) {
            start(step);
        }
    }
}
