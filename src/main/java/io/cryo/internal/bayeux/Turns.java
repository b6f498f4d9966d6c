package io.cryo.internal.bayeux;

import io.cryo.internal.session.Session;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;

/**
 * Runs one client's messages in order, as callbacks of its session. Those behind a subscribe wait, without a thread,
 * until the broker has it, since clients subscribe and publish in one breath and expect their own message.
 */
final class Turns {
    private final Session session;
    private final AtomicInteger unfinished = new AtomicInteger();

    // Confined to the session's callbacks. The read window bounds what waits.
    private final Queue<Runnable> waiting = new ArrayDeque<>(0);
    private boolean suspended;

    Turns(Session session) {
        this.session = session;
    }

    /**
     * Takes a message, whose weight counts against the read window until the stage of its step completes.
     *
     * @return false if the session has ended, in which case the step never runs
     */
    boolean take(int bytes, int weight, Supplier<CompletionStage<?>> step) {
        session.countBytesIn(bytes);
        unfinished.incrementAndGet();
        session.readWindow().hold(weight);
        boolean taken = session.receive(bytes, null, () -> {
            waiting.add(() -> step.get().whenComplete((result, failure) -> finish(weight)));
            runWaiting();
        });
        if (!taken) {
            finish(weight);
        }
        return taken;
    }

    private void finish(int weight) {
        session.readWindow().release(weight);
        unfinished.decrementAndGet();
    }

    /** In a step: lets no later step run until the stage completes or the session ends. */
    void suspendUntil(CompletionStage<?> stage) {
        suspended = true;
        stage.whenComplete((result, failure) -> session.submit(this::resume));
    }

    /** In a callback. */
    void resume() {
        suspended = false;
        runWaiting();
    }

    private void runWaiting() {
        while (!suspended && !waiting.isEmpty()) {
            waiting.remove().run();
        }
    }

    boolean isIdle() {
        return unfinished.get() == 0;
    }
}
