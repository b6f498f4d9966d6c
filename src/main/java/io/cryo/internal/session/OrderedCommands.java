package io.cryo.internal.session;

import io.cryo.internal.util.Log;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a client's commands in order while one of them waits for something asynchronous, such as the broker, without
 * holding a thread. Clients rely on this when they send a subscribe and a publish together and expect their own message.
 *
 * <p>Each command starts in a callback of the session. Commands that wait count against the session's read window, so
 * a client that sends too many is paused.
 *
 * <p>A command reports an expected failure to its client itself, so a stage that fails only lets the next command
 * start. A command that throws has a bug and may have left its client without an answer, so the exception is logged and
 * the session is closed as a server fault, after which clients reconnect. In both cases the later commands still run.
 */
public final class OrderedCommands {
    /** The stage that a command returns if the next command need not wait. */
    public static final CompletionStage<Void> DONE = CompletableFuture.completedFuture(null);

    private static final Log LOG = Log.of(OrderedCommands.class);

    /** The work of one command. */
    @FunctionalInterface
    public interface Command {
        /** Starts the work, and returns the stage that later commands must wait for. */
        CompletionStage<?> start();
    }

    private record QueuedCommand(int bytes, Command command) {}

    private final Session session;

    /** Null while no command is in progress. Used only in the session's callbacks. */
    private @Nullable Queue<QueuedCommand> waiting;

    public OrderedCommands(Session session) {
        this.session = session;
    }

    /**
     * Adds a command that the client sent, and applies the session's rate limits to it. Safe from any thread.
     *
     * @return false if the session has ended, in which case the command never runs
     */
    public boolean receive(int bytes, Command command) {
        return session.receive(bytes, null, () -> startOrQueue(bytes, command));
    }

    /** Adds a command of the server's own. The caller must bound how many it adds. Safe from any thread. */
    public void submit(Command command) {
        session.submit(() -> startOrQueue(0, command));
    }

    /**
     * Starts every command that still waits, so that one which was sent just before the close is not lost. Call this in
     * the session's last callback.
     */
    public void drain() {
        for (Command command = poll(); command != null; command = poll()) {
            start(command);
        }
    }

    private void startOrQueue(int bytes, Command command) {
        if (waiting != null) {
            session.readWindow().hold(bytes);
            waiting.add(new QueuedCommand(bytes, command));
            return;
        }
        CompletableFuture<?> done = start(command);
        if (!done.isDone()) {
            waiting = new ArrayDeque<>(2);
            startNextAfter(done);
        }
    }

    private void startNextAfter(CompletableFuture<?> done) {
        done.whenComplete((result, failure) -> session.submit(() -> {
            Command next = poll();
            if (next != null) {
                startNextAfter(start(next));
            }
        }));
    }

    private @Nullable Command poll() {
        QueuedCommand next = waiting == null ? null : waiting.poll();
        if (next == null) {
            waiting = null;
            return null;
        }
        session.readWindow().release(next.bytes());
        return next.command();
    }

    private CompletableFuture<?> start(Command command) {
        try {
            return command.start().toCompletableFuture();
        } catch (RuntimeException | Error failure) {
            LOG.warn("Could not handle a command of " + session.protocol() + " session " + session.id(), failure);
            session.close(SessionEnd.SERVER_FAULT);
            return DONE.toCompletableFuture();
        }
    }
}
