package io.cryo.internal.broker.redis;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.lettuce.core.RedisCommandExecutionException;
import io.lettuce.core.RedisConnectionException;
import io.lettuce.core.ScriptOutputType;
import io.lettuce.core.api.StatefulRedisConnection;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * Runs the operations of broker.lua on one connection, in the order of the calls, and loads the script again if Redis
 * has forgotten it. Stages complete on an I/O thread, and fail with Lettuce's exceptions. Safe from any thread.
 */
final class ScriptCalls {
    private static final byte[] SCRIPT = readScript();

    /** Hears of every answer before its caller does. */
    interface Listener {
        void answered(@Nullable Throwable failure);

        void eraChanged();
    }

    /** Not a record, since two equal calls are still two. */
    private static final class Call {
        final String operation;
        final List<?> arguments;
        final CompletableFuture<?> notBefore;
        final CompletableFuture<List<byte[]>> reply = new CompletableFuture<>();
        boolean resent;

        Call(String operation, List<?> arguments, CompletableFuture<?> notBefore) {
            this.operation = operation;
            this.arguments = arguments;
            this.notBefore = notBefore;
        }
    }

    private final ConnectionContext context;
    private final StatefulRedisConnection<byte[], byte[]> connection;
    private final Listener listener;
    private final Executor executor;
    private final byte[][] keys;
    private final String scriptSha;
    private volatile String runId;

    // Guarded by this.
    private final Deque<Call> waiting = new ArrayDeque<>();
    private final Set<Call> sent = new HashSet<>();
    /** The calls that found no script, oldest first. Nothing is sent until they have been sent again. */
    private final Deque<Call> unloaded = new ArrayDeque<>();

    private CompletableFuture<?> barrier = completedFuture(null);
    private boolean closed;

    /** Loads the script, blocking. */
    ScriptCalls(ConnectionContext context, RedisConnector.Master master, Listener listener) {
        this.context = context;
        this.listener = listener;
        connection = master.connection();
        executor = context.connector().executor();
        String prefix = context.format().keyPrefix(master.info().isCluster());
        keys = new byte[][] {Format.bytes(prefix + "state"), Format.bytes(prefix + "absent")};
        runId = master.info().runId();
        scriptSha = connection.sync().scriptLoad(SCRIPT);
    }

    /** Behind a proxy, another server can take the place of the first. */
    void setRunId(String current) {
        runId = current;
    }

    /** Makes later calls wait for the end of a subscribe, which travels on the other connection. */
    synchronized void holdUntil(CompletableFuture<?> subscribed) {
        if (!subscribed.isDone()) {
            barrier = CompletableFuture.allOf(barrier, subscribed.handle((done, failure) -> true));
            // Not on the I/O thread: Netty lets a write from there overtake those from other threads.
            barrier.thenRunAsync(this::sendWaiting, executor);
        }
    }

    /** Runs an operation after every earlier call and subscribe. Arguments are byte arrays, or stand for their text. */
    synchronized CompletableFuture<List<byte[]>> call(String operation, List<?> arguments) {
        return add(new Call(operation, arguments, barrier), false);
    }

    /** Runs an operation ahead of the calls that wait. */
    synchronized CompletableFuture<List<byte[]>> callAtOnce(String operation, List<?> arguments) {
        return add(new Call(operation, arguments, completedFuture(null)), true);
    }

    private CompletableFuture<List<byte[]>> add(Call call, boolean first) {
        if (closed) {
            return CompletableFuture.failedFuture(closedFailure());
        }
        if (first) {
            waiting.addFirst(call);
        } else {
            waiting.addLast(call);
        }
        sendWaiting();
        return call.reply;
    }

    private synchronized void sendWaiting() {
        while (unloaded.isEmpty()
                && !waiting.isEmpty()
                && waiting.element().notBefore.isDone()) {
            Call call = waiting.remove();
            sent.add(call);
            connection
                    .async()
                    .<List<byte[]>>evalsha(scriptSha, ScriptOutputType.MULTI, keys, argumentsOf(call))
                    .whenComplete((reply, failure) -> answered(call, reply, failure));
        }
    }

    private byte[][] argumentsOf(Call call) {
        Timeline timeline = context.timeline();
        List<Object> all = new ArrayList<>(List.of(
                call.operation,
                context.format().channelPrefix,
                runId,
                context.retention().keepPosition().toMillis(),
                timeline.stateLife.toMillis(),
                context.retention().maxValues(),
                timeline.nodeId));
        all.addAll(timeline.arguments());
        all.addAll(call.arguments);
        return all.stream()
                .map(value -> value instanceof byte[] raw ? raw : Format.bytes(value.toString()))
                .toArray(byte[][]::new);
    }

    private void answered(Call call, List<byte[]> reply, @Nullable Throwable failure) {
        boolean noScript = failure instanceof RedisCommandExecutionException
                && String.valueOf(failure.getMessage()).startsWith("NOSCRIPT");
        List<Call> overtaken = List.of();
        boolean resend;
        synchronized (this) {
            if (!sent.remove(call)) {
                return;
            }
            boolean recovering = noScript || !unloaded.isEmpty();
            resend = noScript && !call.resent;
            if (resend) {
                call.resent = true;
                unloaded.add(call);
            } else if (failure == null && !unloaded.isEmpty()) {
                // Another node has loaded the script meanwhile. Sending the earlier calls now would break the order.
                overtaken = List.copyOf(unloaded);
                unloaded.clear();
            }
            if (recovering) {
                executor.execute(this::reloadOnceAllAreAnswered);
            }
        }
        overtaken.forEach(
                earlier -> earlier.reply.completeExceptionally(new RedisCommandExecutionException("NOSCRIPT")));
        if (!resend) {
            finish(call, reply, failure);
        }
    }

    private void finish(Call call, List<byte[]> reply, @Nullable Throwable failure) {
        listener.answered(failure);
        if (failure != null) {
            call.reply.completeExceptionally(failure);
            return;
        }
        int end = reply.size() - Timeline.REPLY_FIELDS;
        if (context.timeline().record(reply.subList(end, reply.size()), call.operation.equals("store"))) {
            listener.eraChanged();
        }
        call.reply.complete(reply.subList(0, end));
    }

    private synchronized void reloadOnceAllAreAnswered() {
        if (sent.isEmpty() && !unloaded.isEmpty()) {
            connection.async().scriptLoad(SCRIPT);
            while (!unloaded.isEmpty()) {
                waiting.addFirst(unloaded.removeLast());
            }
        }
        sendWaiting();
    }

    /** Fails every call that has no answer yet. */
    void close() {
        List<Call> open = new ArrayList<>();
        synchronized (this) {
            closed = true;
            List.of(sent, unloaded, waiting).forEach(calls -> {
                open.addAll(calls);
                calls.clear();
            });
        }
        Throwable failure = closedFailure();
        open.forEach(call -> call.reply.completeExceptionally(failure));
    }

    private static Throwable closedFailure() {
        return new RedisConnectionException("The connection was closed");
    }

    private static byte[] readScript() {
        try (InputStream in = ScriptCalls.class.getResourceAsStream("broker.lua")) {
            return Objects.requireNonNull(in, "broker.lua").readAllBytes();
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }
}
