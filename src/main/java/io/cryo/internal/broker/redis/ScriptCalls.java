package io.cryo.internal.broker.redis;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.cryo.internal.broker.Publication;
import io.cryo.internal.broker.PublishResult;
import io.lettuce.core.RedisConnectionException;
import io.lettuce.core.RedisNoScriptException;
import io.lettuce.core.ScriptOutputType;
import io.lettuce.core.api.StatefulRedisConnection;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Runs the operations of the {@link BrokerScript} on one connection, in the order of the calls, and loads the script
 * again if Redis has forgotten it. Stages complete on an I/O thread, and fail with Lettuce's exceptions. Safe from any
 * thread.
 *
 * <p>Publishes are sent in batches, because a script call costs Redis several times what one more message in it does. A
 * publish is sent at once if no batch is in flight. Otherwise it waits in a {@link PublishBatch} until the batches in
 * flight are answered, its own is full, or another call has to follow it. No timer is involved.
 */
final class ScriptCalls {
    /** One call of the script. It is not a record, because two calls with equal contents are still two calls. */
    private static final class Call {
        final String operation;
        final List<?> arguments;
        /** Completes when the subscribes that came before this call have ended. */
        final CompletableFuture<?> notBefore;
        /** The publishes that this call carries, if it does. */
        final @Nullable PublishBatch batch;

        final CompletableFuture<List<byte[]>> reply = new CompletableFuture<>();
        boolean resent;

        Call(String operation, List<?> arguments, CompletableFuture<?> notBefore, @Nullable PublishBatch batch) {
            this.operation = operation;
            this.arguments = arguments;
            this.notBefore = notBefore;
            this.batch = batch;
        }
    }

    private final ConnectionContext context;
    private final StatefulRedisConnection<byte[], byte[]> connection;
    private final Consumer<@Nullable Throwable> onAnswer;
    private final Runnable onNewEra;
    private final Executor executor;
    private final byte[][] keys;
    private final String scriptSha;
    private volatile String runId;

    // Guarded by this.
    private final Deque<Call> waiting = new ArrayDeque<>();
    private final Set<Call> sent = new HashSet<>();
    /** The calls for which Redis had no script, oldest first. Nothing else is sent until they have been sent again. */
    private final Deque<Call> unloaded = new ArrayDeque<>();
    /** The batch that later publishes may still join. If there is one, its call is the last that waits. */
    private @Nullable PublishBatch openBatch;

    private int batchesInFlight;
    /** Completes when all subscribes so far have ended. */
    private CompletableFuture<?> barrier = completedFuture(null);

    private boolean closed;

    /**
     * Loads the script, and blocks until Redis has it. Both callbacks run before a call's own stage completes.
     *
     * @param onAnswer is told when each call has ended, with its failure if it has one
     * @param onNewEra runs when a reply has shown that the store is in a new era
     */
    ScriptCalls(
            ConnectionContext context,
            RedisConnector.Master master,
            Consumer<@Nullable Throwable> onAnswer,
            Runnable onNewEra) {
        this.context = context;
        this.onAnswer = onAnswer;
        this.onNewEra = onNewEra;
        connection = master.connection();
        executor = context.connector().executor();
        String prefix = context.format().keyPrefix(master.info().isCluster());
        keys = new byte[][] {RedisFormat.bytes(prefix + "state"), RedisFormat.bytes(prefix + "absent")};
        runId = master.info().runId();
        scriptSha = connection.sync().scriptLoad(BrokerScript.SOURCE);
    }

    /** Updates the server's run id, which can change on an open connection if a proxy turns to another server. */
    void setRunId(String current) {
        runId = current;
    }

    /** Makes later calls wait for the end of a subscribe, which travels on the other connection. */
    synchronized void holdUntil(CompletableFuture<?> subscribed) {
        if (!subscribed.isDone()) {
            closeBatch();
            barrier = CompletableFuture.allOf(barrier, subscribed.handle((done, failure) -> true));
            // This must not run on the I/O thread: Netty lets a write from there overtake those from other threads.
            barrier.thenRunAsync(this::sendWaiting, executor);
        }
    }

    /**
     * Runs an operation after every earlier call and subscribe. An argument is a byte array, or an object that stands
     * for its text.
     */
    synchronized CompletableFuture<List<byte[]>> call(String operation, List<?> arguments) {
        openBatch = null;
        return enqueue(new Call(operation, arguments, barrier, null), false);
    }

    /** Runs an operation ahead of the calls that wait. */
    synchronized CompletableFuture<List<byte[]>> callAtOnce(String operation, List<?> arguments) {
        return enqueue(new Call(operation, arguments, completedFuture(null), null), true);
    }

    /** Publishes after every earlier call and subscribe. */
    CompletableFuture<PublishResult> publish(Publication publication) {
        PublishBatch.Item item = new PublishBatch.Item(publication);
        synchronized (this) {
            if (openBatch == null || !openBatch.offer(item)) {
                startBatch(item);
            } else if (openBatch.isFull()) {
                closeBatch();
            }
        }
        return item.result;
    }

    private void startBatch(PublishBatch.Item first) {
        PublishBatch batch = new PublishBatch(first, context.freshEpochs().next(), context.retention());
        openBatch = closed || batch.isFull() ? null : batch;
        enqueue(new Call(batch.operation, batch.arguments, barrier, batch), false)
                .thenAccept(reply -> batch.complete(reply, onAnswer))
                .whenComplete((done, failure) -> {
                    if (failure != null) {
                        batch.fail(failure);
                    }
                });
    }

    private void closeBatch() {
        if (openBatch != null) {
            openBatch = null;
            sendWaiting();
        }
    }

    private CompletableFuture<List<byte[]>> enqueue(Call call, boolean first) {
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
            if (openBatch != null && waiting.size() == 1) {
                if (batchesInFlight > 0) {
                    return;
                }
                openBatch = null;
            }
            Call call = waiting.remove();
            sent.add(call);
            batchesInFlight += call.batch == null ? 0 : 1;
            connection
                    .async()
                    .<List<byte[]>>evalsha(scriptSha, ScriptOutputType.MULTI, keys, argumentsOf(call))
                    .whenComplete((reply, failure) -> answered(call, reply, failure));
        }
    }

    /** Sends the batch that has gathered, once the last batch in flight has been answered. */
    private synchronized void sendOpenBatch() {
        if (openBatch == null || batchesInFlight > 0) {
            return;
        }
        // This is the I/O thread, whose writes would overtake a call that another thread has only just sent.
        if (sent.isEmpty()) {
            sendWaiting();
        } else {
            executor.execute(this::sendWaiting);
        }
    }

    /** The arguments that broker.lua describes, followed by the operation's own. */
    private byte[][] argumentsOf(Call call) {
        RollbackDetector rollbacks = context.rollbacks();
        List<Object> all = new ArrayList<>(List.of(
                call.operation,
                context.format().channelPrefix,
                runId,
                context.retention().keepPosition().toMillis(),
                rollbacks.stateLife.toMillis(),
                context.retention().maxValues(),
                rollbacks.nodeId));
        all.addAll(rollbacks.arguments());
        all.addAll(call.arguments);
        return all.stream()
                .map(value -> value instanceof byte[] raw ? raw : RedisFormat.bytes(value.toString()))
                .toArray(byte[][]::new);
    }

    private void answered(Call call, List<byte[]> reply, @Nullable Throwable failure) {
        boolean noScript = failure instanceof RedisNoScriptException;
        List<Call> overtaken = List.of();
        boolean resend;
        synchronized (this) {
            if (!sent.remove(call)) {
                return;
            }
            batchesInFlight -= call.batch == null ? 0 : 1;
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
        overtaken.forEach(earlier -> earlier.reply.completeExceptionally(new RedisNoScriptException("NOSCRIPT")));
        if (!resend) {
            finish(call, reply, failure);
        }
    }

    private void finish(Call call, List<byte[]> reply, @Nullable Throwable failure) {
        onAnswer.accept(failure);
        if (failure != null) {
            sendOpenBatch();
            call.reply.completeExceptionally(failure);
            return;
        }
        int end = reply.size() - RollbackDetector.REPLY_FIELDS;
        if (context.rollbacks().record(reply.subList(end, reply.size()), call.batch != null)) {
            onNewEra.run();
        }
        // The next batch goes first, so that Redis works on it while the callers of this one are being told.
        sendOpenBatch();
        call.reply.complete(reply.subList(0, end));
    }

    private synchronized void reloadOnceAllAreAnswered() {
        if (sent.isEmpty() && !unloaded.isEmpty()) {
            connection.async().scriptLoad(BrokerScript.SOURCE);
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
            openBatch = null;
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
}
