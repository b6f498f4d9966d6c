package io.cryo.internal.client.rpc;

import io.cryo.client.CallException;
import io.cryo.client.ClientException;
import io.cryo.client.ClientSubscription;
import io.cryo.client.SubscriptionListener;
import io.cryo.internal.json.Json;
import io.cryo.topic.Member;
import io.cryo.topic.Message;
import io.cryo.topic.Position;
import io.cryo.topic.TopicMessage;
import jakarta.json.JsonObject;
import jakarta.json.JsonValue;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One subscription, which asks again on every new session from where it was. Guarded by the lock of its calls. */
final class RemoteSubscription implements ClientSubscription {
    private static final int MAX_DEFERRED = 1024;
    private static final int RETRY_MILLIS = 500;

    private enum State {
        ASKING,
        /** Waiting to ask again. */
        RESTING,
        LIVE,
        ENDED
    }

    private record Deferred(String method, String params, Calls.Answer answer) {}

    private final Rpc.Context context;
    private final Calls calls;
    private final String name;
    private final SubscriptionListener listener;
    private final Runnable onEnd;
    private final Roster roster = new Roster(this::tell);
    private final CompletableFuture<Void> ready = new CompletableFuture<>();

    /** The calls that need a live subscription. */
    private final List<Deferred> deferred = new ArrayList<>();

    private State state = State.RESTING;
    private boolean everLive;

    /** Meanwhile nobody knows whether the server still has the subscription. */
    private boolean linkLost;

    /** Of the last message that was handed on; null for a pattern, and before the first answer. */
    private @Nullable Position position;

    /** The parameters of the join that the server accepted, to repeat on a new session. */
    private @Nullable String membership;

    private volatile boolean muted;

    RemoteSubscription(Rpc.Context context, Calls calls, String name, SubscriptionListener listener, Runnable onEnd) {
        this.context = context;
        this.calls = calls;
        this.name = name;
        this.listener = listener;
        this.onEnd = onEnd;
    }

    void start(@Nullable Position after) {
        position = after;
        try {
            ask();
        } catch (IllegalArgumentException tooLong) {
            onEnd.run();
            throw tooLong;
        }
    }

    void onLinkLost() {
        linkLost = true;
    }

    /** One that is still asking has a request that was never written, or that the resumed session will answer. */
    void onLinkBack(boolean resumed) {
        linkLost = false;
        if (state == State.LIVE && resumed) {
            sendDeferred();
        } else if (state == State.LIVE || state == State.RESTING) {
            ask();
        }
    }

    private void ask() {
        state = State.ASKING;
        Params params =
                position == null ? Params.topic(name) : Params.topic(name).since(position);
        calls.send("cryo.subscribe", params.toString(), true, new Calls.Answer() {
            @Override
            public void onResult(JsonValue result) {
                if (state == State.ASKING) {
                    onLive(result instanceof JsonObject object ? object : JsonValue.EMPTY_JSON_OBJECT);
                }
            }

            @Override
            public void onFailure(ClientException failure, boolean passing) {
                if (state == State.ASKING) {
                    onAskFailed(failure, passing);
                }
            }
        });
    }

    private void onLive(JsonObject result) {
        state = State.LIVE;
        if (!result.getBoolean("recovered", false)) {
            if (everLive || position != null) {
                tell(0, heard -> heard.onGap(name));
            }
            position = result.containsKey("epoch") ? Params.position(result) : null;
        }
        rejoin();
        catchUpOnMembers();
        sendDeferred();
        everLive = true;
        context.completions().execute(() -> ready.complete(null));
    }

    private void onAskFailed(ClientException failure, boolean passing) {
        // Silence at the first attempt most likely comes from a server without JSON-RPC.
        if (passing || (everLive && !(failure instanceof CallException))) {
            state = State.RESTING;
            soon(State.RESTING, this::ask);
            return;
        }
        end(failure);
        if (!(failure instanceof CallException)) {
            unsubscribe();
        }
        tell(0, heard -> heard.onRefused(name, failure));
    }

    private void soon(State ifStill, Runnable retry) {
        Duration pause = Duration.ofMillis(ThreadLocalRandom.current().nextInt(RETRY_MILLIS, 2 * RETRY_MILLIS));
        context.timers().after(pause, () -> {
            synchronized (calls) {
                if (state == ifStill) {
                    retry.run();
                }
            }
        });
    }

    private void rejoin() {
        if (membership != null) {
            insist("cryo.presence.join", membership, result -> {}, this::rejoin);
        }
    }

    private void catchUpOnMembers() {
        if (roster.isKept()) {
            insist(
                    "cryo.presence.list",
                    Params.topic(name).toString(),
                    result -> roster.catchUp(name, result),
                    this::catchUpOnMembers);
        }
    }

    /** A call that the application did not make, and so cannot repeat. */
    private void insist(String method, String params, Consumer<JsonValue> onResult, Runnable retry) {
        calls.send(method, params, true, new Calls.Answer() {
            @Override
            public void onResult(JsonValue result) {
                onResult.accept(result);
            }

            @Override
            public void onFailure(ClientException failure, boolean passing) {
                if (passing || !(failure instanceof CallException)) {
                    soon(State.LIVE, retry);
                } else {
                    Rpc.LOG.warn("Could not repeat " + method + " for " + name + ": " + failure.getMessage());
                }
            }
        });
    }

    void onNotification(String method, JsonObject params, int size) {
        // What comes before the answer belongs to an earlier subscription, and is replayed if it is due. Only a gap
        // notice jumps the server's queue.
        if (state != State.LIVE && !(state == State.ASKING && method.equals("cryo.gap"))) {
            return;
        }
        String topic = params.getString("topic", name);
        switch (method) {
            case "cryo.message" -> {
                TopicMessage message = new TopicMessage(topic, Params.message(params), Params.position(params));
                if (position != null) {
                    position = message.position();
                }
                tell(size, heard -> heard.onMessage(message));
            }
            case "cryo.whisper" -> {
                Message whisper = Params.message(params);
                tell(size, heard -> heard.onWhisper(topic, whisper));
            }
            case "cryo.presence" -> roster.onChange(topic, params);
            case "cryo.gap" -> {
                tell(size, heard -> heard.onGap(topic));
                if (state == State.LIVE) {
                    catchUpOnMembers();
                }
            }
            default -> {}
        }
    }

    private void tell(int size, Consumer<SubscriptionListener> call) {
        context.turns().deliver(size, () -> {
            if (!muted) {
                call.accept(listener);
            }
        });
    }

    @Override
    public CompletionStage<Void> ready() {
        return ready.copy();
    }

    @Override
    public CompletionStage<Void> join(@Nullable Object info) {
        Params params = Params.topic(name);
        String json = (info == null ? params : params.json("info", Json.write(info))).toString();
        return whenLive("cryo.presence.join", json, result -> membership = json).done();
    }

    @Override
    public CompletionStage<Void> leave() {
        synchronized (calls) {
            // Now, in case the call is lost; and with the answer, in case a join is still on its way.
            membership = null;
            return whenLive("cryo.presence.leave", Params.topic(name).toString(), result -> membership = null)
                    .done();
        }
    }

    @Override
    public CompletionStage<List<Member>> members() {
        return whenLive("cryo.presence.list", Params.topic(name).toString(), result -> roster.catchUp(name, result))
                .result()
                .thenApply(Roster::members);
    }

    @Override
    public CompletionStage<Void> whisper(Object data) {
        return whenLive(
                        "cryo.whisper",
                        Params.topic(name).data(Message.of(data)).toString(),
                        result -> {})
                .done();
    }

    private Calls.Stage whenLive(String method, String params, Consumer<JsonValue> onResult) {
        Calls.Stage answer = new Calls.Stage(context.completions(), onResult);
        synchronized (calls) {
            if (state == State.LIVE && !linkLost) {
                send(new Deferred(method, params, answer));
            } else if (state == State.ENDED) {
                answer.onFailure(endedFailure(), false);
            } else if (deferred.size() == MAX_DEFERRED) {
                answer.onFailure(
                        new ClientException("Too many calls wait for the subscription to " + name, null), true);
            } else {
                deferred.add(new Deferred(method, params, answer));
            }
        }
        return answer;
    }

    private void sendDeferred() {
        List<Deferred> due = List.copyOf(deferred);
        deferred.clear();
        due.forEach(this::send);
    }

    private void send(Deferred call) {
        try {
            calls.send(call.method(), call.params(), false, call.answer());
        } catch (IllegalArgumentException tooLarge) {
            call.answer().onFailure(new ClientException(String.valueOf(tooLarge.getMessage()), tooLarge), false);
        }
    }

    @Override
    public void close() {
        muted = true;
        synchronized (calls) {
            if (state != State.ENDED) {
                end(endedFailure());
                unsubscribe();
            }
        }
    }

    private void unsubscribe() {
        calls.call("cryo.unsubscribe", Params.topic(name).toString());
    }

    private ClientException endedFailure() {
        return new ClientException("The subscription to " + name + " has ended", null);
    }

    void end(ClientException reason) {
        state = State.ENDED;
        onEnd.run();
        deferred.forEach(call -> call.answer().onFailure(reason, false));
        deferred.clear();
        if (!everLive) {
            context.completions().execute(() -> ready.completeExceptionally(reason));
        }
    }
}
