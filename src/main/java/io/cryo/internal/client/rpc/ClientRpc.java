package io.cryo.internal.client.rpc;

import io.cryo.client.ClientSubscription;
import io.cryo.client.SubscriptionListener;
import io.cryo.internal.client.ClientJson;
import io.cryo.internal.json.Json;
import io.cryo.internal.json.JsonObjectWriter;
import io.cryo.internal.session.outbox.Outbox;
import io.cryo.internal.session.outbox.OutgoingMessage;
import io.cryo.internal.transport.Payload;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.Timers;
import io.cryo.topic.Message;
import io.cryo.topic.Position;
import jakarta.json.JsonObject;
import jakarta.json.JsonReader;
import java.io.StringReader;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The JSON-RPC calls and topic subscriptions of one Java client, all guarded by the lock of its {@link PendingCalls}.
 * The server's replies and notifications are handled on the reading thread and not in the callback queue. So positions
 * are recorded in the order of arrival, and a listener may block for a call's answer without a deadlock.
 */
public final class ClientRpc {
    static final Log LOG = Log.of(ClientRpc.class);

    /**
     * The parts of the client that the JSON-RPC layer uses.
     *
     * @param framing builds the message for a request, and throws if the request is too large
     */
    public record Context(
            Outbox outbox,
            Function<Payload, OutgoingMessage> framing,
            Callbacks callbacks,
            Executor completions,
            Timers timers,
            Duration callTimeout,
            ClientJson json) {}

    /** Queues a callback to the application. Until it has run, that many bytes count against the read window. */
    @FunctionalInterface
    public interface Callbacks {
        void deliver(int bytes, Runnable callback);
    }

    private final Context context;
    private final PendingCalls calls;
    private final Map<String, RemoteSubscription> subscriptions = new LinkedHashMap<>();

    /** Throws if there is no JSON-P or no JSON-B. */
    public ClientRpc(Context context) {
        Json.provider();
        context.json().write(List.of());
        this.context = context;
        calls = new PendingCalls(context);
    }

    public <T> CompletionStage<T> call(String method, @Nullable Object params, Class<T> resultType) {
        String json = params == null ? null : context.json().write(params);
        if (json != null && !json.startsWith("{") && !json.startsWith("[")) {
            throw new IllegalArgumentException("Parameters are an object, a map, a list or an array");
        }
        return calls.call(method, json)
                .thenApply(result ->
                        resultType == Void.class ? null : context.json().<T>read(result.toString(), resultType));
    }

    public CompletionStage<Position> publish(String topic, Object value) {
        Message message = context.json().message(value);
        if (message.excludedSessionId().isPresent()) {
            throw new IllegalArgumentException("Only the server can exclude a session from a message");
        }
        JsonObjectWriter params = RpcParams.publication(topic, message);
        message.key().ifPresent(key -> params.add("key", key));
        return calls.call("cryo.publish", params.toString())
                .thenApply(result -> RpcParams.position(result.asJsonObject()));
    }

    /**
     * Sends a newer token. {@code onAccepted} runs before any later frame is read, so a reconnect uses the new token.
     */
    public CompletionStage<Void> refresh(String token, Runnable onAccepted) {
        PendingCalls.Stage answer = new PendingCalls.Stage(context.completions(), result -> onAccepted.run());
        calls.send("cryo.refresh", new JsonObjectWriter().add("token", token).toString(), false, answer);
        return answer.done();
    }

    public ClientSubscription subscribe(String topic, @Nullable Position after, SubscriptionListener listener) {
        synchronized (calls) {
            RemoteSubscription shared = subscriptions.computeIfAbsent(
                    topic, name -> new RemoteSubscription(context, calls, name, () -> subscriptions.remove(name)));
            SubscriptionHandle handle = new SubscriptionHandle(context, calls, shared, after, listener);
            shared.add(handle);
            return handle;
        }
    }

    /** Handles the text if it is a reply or notification for this layer. Returns false if it is for the application. */
    public boolean onText(String text) {
        JsonObject envelope = envelope(text);
        if (envelope == null) {
            return false;
        }
        synchronized (calls) {
            String method = envelope.getString("method", "");
            if (!method.startsWith("cryo.")) {
                return method.isEmpty() && calls.onAnswer(envelope);
            }
            if (envelope.get("params") instanceof JsonObject params) {
                RemoteSubscription target =
                        subscriptions.get(params.getString("subscription", params.getString("topic", "")));
                if (target != null) {
                    LOG.guard("Reading a notification", () -> target.onNotification(method, params, text.length()));
                }
            }
            return true;
        }
    }

    /**
     * Parses a JSON-RPC message; null if the text is none. {@link Json#parse} is not used, because a payload at its
     * limit on nesting would exceed that limit inside the JSON-RPC envelope.
     */
    private static @Nullable JsonObject envelope(String text) {
        try (JsonReader reader = Json.provider().createReader(new StringReader(text))) {
            JsonObject object = reader.readObject();
            return object.getString("jsonrpc", "").equals("2.0") ? object : null;
        } catch (RuntimeException | StackOverflowError notJson) {
            return null;
        }
    }

    public void onLinkLost() {
        synchronized (calls) {
            subscriptions.values().forEach(RemoteSubscription::onLinkLost);
        }
    }

    public void onReconnected(boolean resumed) {
        synchronized (calls) {
            if (!resumed) {
                calls.failWritten();
            }
            List.copyOf(subscriptions.values()).forEach(subscription -> subscription.onReconnected(resumed));
        }
    }

    public void tick(long now, boolean connected) {
        calls.tick(now, connected);
    }

    public void close() {
        synchronized (calls) {
            List.copyOf(subscriptions.values()).forEach(subscription -> subscription.end(PendingCalls.closedFailure()));
            calls.close();
        }
    }
}
