package io.cryo.internal.client.rpc;

import io.cryo.Delivery;
import io.cryo.client.CallException;
import io.cryo.client.ClientException;
import io.cryo.internal.json.JsonObjectWriter;
import io.cryo.internal.session.outbox.OutgoingMessage;
import io.cryo.internal.transport.Payload;
import io.cryo.rpc.RpcException;
import jakarta.json.JsonObject;
import jakarta.json.JsonValue;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Sends a Java client's JSON-RPC requests and matches the answers to them. Each call ends exactly once, under this
 * lock.
 */
final class PendingCalls {
    /** Is told how a call ended. It runs under the lock, so it must not block or run application code. */
    interface Answer {
        void onResult(JsonValue result);

        /** The failure is retryable if the request or its answer was lost, or if the server was temporarily unable. */
        void onFailure(ClientException failure, boolean retryable);
    }

    /** An {@link Answer} that completes a stage for the application, on a worker thread. */
    static final class Stage implements Answer {
        private final CompletableFuture<JsonValue> result = new CompletableFuture<>();
        private final Executor completions;
        private final Consumer<JsonValue> first;

        Stage(Executor completions, Consumer<JsonValue> first) {
            this.completions = completions;
            this.first = first;
        }

        @Override
        public void onResult(JsonValue value) {
            first.accept(value);
            completions.execute(() -> result.complete(value));
        }

        @Override
        public void onFailure(ClientException failure, boolean retryable) {
            completions.execute(() -> result.completeExceptionally(failure));
        }

        CompletionStage<JsonValue> result() {
            return result;
        }

        CompletionStage<Void> done() {
            return result.thenRun(() -> {});
        }
    }

    private static final class Call {
        final String method;
        final OutgoingMessage request;
        final boolean pausesWhileDisconnected;
        final Answer answer;
        long deadline;

        Call(String method, OutgoingMessage request, boolean pausesWhileDisconnected, Answer answer) {
            this.method = method;
            this.request = request;
            this.pausesWhileDisconnected = pausesWhileDisconnected;
            this.answer = answer;
        }
    }

    private final ClientRpc.Context context;
    private final Map<String, Call> waiting = new LinkedHashMap<>();

    /**
     * Starts every request id. It tells the answers to this client's calls, even late ones, from the application's own
     * JSON-RPC and from another user's relayed text.
     */
    private final String idPrefix = UUID.randomUUID().toString().substring(24) + "-";

    private long count;
    private boolean closed;

    PendingCalls(ClientRpc.Context context) {
        this.context = context;
    }

    static ClientException closedFailure() {
        return new ClientException("The client is closed", null);
    }

    CompletionStage<JsonValue> call(String method, @Nullable String params) {
        Stage answer = new Stage(context.completions(), result -> {});
        send(method, params, false, answer);
        return answer.result();
    }

    /**
     * Sends a request.
     *
     * @param pausesWhileDisconnected whether the timeout of the call runs only while the client is connected
     */
    synchronized void send(String method, @Nullable String params, boolean pausesWhileDisconnected, Answer answer) {
        if (closed) {
            answer.onFailure(closedFailure(), false);
            return;
        }
        String id = idPrefix + ++count;
        JsonObjectWriter request = new JsonObjectWriter()
                .add("jsonrpc", "2.0")
                .add("id", id)
                .add("method", method)
                .addRaw("params", params);
        Call call = new Call(
                method, context.framing().apply(Payload.text(request.toString())), pausesWhileDisconnected, answer);
        call.deadline = context.timers().nanos() + context.callTimeout().toNanos();
        waiting.put(id, call);
        context.outbox().send(call.request.withCallback(delivery -> {
            if (delivery == Delivery.DROPPED) {
                fail(id, "was not sent, because the send buffer is full", true);
            }
        }));
    }

    /** Ends the call that the answer belongs to. Returns false if the answer is not for a call of this client. */
    synchronized boolean onAnswer(JsonObject answer) {
        String id = answer.getString("id", "");
        Call call = waiting.remove(id);
        if (call == null) {
            return id.startsWith(idPrefix);
        }
        if (answer.get("error") instanceof JsonObject error) {
            int code = error.getInt("code", 0);
            JsonValue data = error.get("data");
            call.answer.onFailure(
                    new CallException(code, error.getString("message", ""), data == null ? null : data.toString()),
                    code == RpcException.UNAVAILABLE);
        } else {
            call.answer.onResult(answer.getOrDefault("result", JsonValue.NULL));
        }
        return true;
    }

    /** Fails the calls that were written to a session that no longer exists. Unwritten calls go to the new session. */
    synchronized void failWritten() {
        failIf(call -> call.request.number() >= 0, "lost its session before the answer came", true);
    }

    synchronized void tick(long now, boolean connected) {
        if (waiting.isEmpty()) {
            return;
        }
        if (!connected) {
            long later = now + context.callTimeout().toNanos();
            waiting.values().stream()
                    .filter(call -> call.pausesWhileDisconnected)
                    .forEach(call -> call.deadline = later);
        }
        Set<OutgoingMessage> overdue = waiting.values().stream()
                .filter(call -> now - call.deadline >= 0)
                .map(call -> call.request)
                .collect(Collectors.toSet());
        if (overdue.isEmpty()) {
            return;
        }
        // Unwritten requests are withdrawn. Otherwise a call that has timed out, and that its caller may have repeated,
        // would still run after the next reconnect.
        context.outbox().withdraw(overdue);
        failIf(
                call -> overdue.contains(call.request),
                "got no answer within " + context.callTimeout().toMillis()
                        + " ms; the link may be down, or cryo.rpc.enabled off",
                false);
    }

    synchronized void close() {
        closed = true;
        failIf(call -> true, "got no answer before the client closed", false);
    }

    private void failIf(Predicate<Call> matches, String problem, boolean retryable) {
        List<String> ids = waiting.entrySet().stream()
                .filter(entry -> matches.test(entry.getValue()))
                .map(Map.Entry::getKey)
                .toList();
        ids.forEach(id -> fail(id, problem, retryable));
    }

    private synchronized void fail(String id, String problem, boolean retryable) {
        Call call = waiting.remove(id);
        if (call != null) {
            call.answer.onFailure(new ClientException("The call of " + call.method + " " + problem, null), retryable);
        }
    }
}
