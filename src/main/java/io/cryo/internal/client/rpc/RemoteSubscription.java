package io.cryo.internal.client.rpc;

import io.cryo.client.CallException;
import io.cryo.client.ClientException;
import io.cryo.internal.json.JsonObjectWriter;
import io.cryo.topic.Message;
import io.cryo.topic.Position;
import io.cryo.topic.TopicMessage;
import jakarta.json.JsonObject;
import jakarta.json.JsonValue;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The one subscription that a client has on the server for a topic or pattern. All {@link SubscriptionHandle}s for that
 * name share it. On every new session it subscribes again, from the position of the handle that is furthest behind.
 * Guarded by the lock of the client's {@link PendingCalls}.
 */
final class RemoteSubscription {
    private static final int MAX_DEFERRED = 1024;
    private static final int RETRY_MILLIS = 500;

    private enum State {
        SUBSCRIBING,
        /** Waiting to send a subscribe request. */
        AWAITING_RETRY,
        LIVE,
        ENDED
    }

    /** A call that needs a live subscription. */
    record Deferred(SubscriptionHandle caller, String method, String params, PendingCalls.Answer answer) {}

    private final ClientRpc.Context context;
    private final PendingCalls calls;
    private final String name;
    private final Runnable onEnd;
    private final List<SubscriptionHandle> handles = new ArrayList<>();
    private final List<Deferred> deferred = new ArrayList<>();

    private State state = State.AWAITING_RETRY;

    /** Counts the subscribe requests. Only the answer to the latest one is used. */
    private long requests;

    /** Whether the present session has confirmed a subscription, which a further request would replace. */
    private boolean isOnServer;

    /** True while the client is disconnected, when it is unknown whether the server still has the subscription. */
    private boolean linkLost;

    /** While subscribing, the position that was asked for; once live, that of the last message. Null for a pattern. */
    private @Nullable Position position;

    RemoteSubscription(ClientRpc.Context context, PendingCalls calls, String name, Runnable onEnd) {
        this.context = context;
        this.calls = calls;
        this.name = name;
        this.onEnd = onEnd;
    }

    String name() {
        return name;
    }

    void add(SubscriptionHandle handle) {
        handles.add(handle);
        if (handles.size() > 1 && (handle.position() == null || Objects.equals(handle.position(), position))) {
            if (state == State.LIVE) {
                handle.goLive(position);
            }
            return;
        }
        try {
            subscribe();
        } catch (IllegalArgumentException tooLong) {
            drop(List.of(handle), endedFailure());
            if (state != State.ENDED) {
                subscribe();
            }
            throw tooLong;
        }
    }

    void remove(SubscriptionHandle handle) {
        if (!handles.contains(handle)) {
            return;
        }
        drop(List.of(handle), endedFailure());
        if (state == State.ENDED) {
            unsubscribe();
        } else if (handle.membership() != null) {
            leaveUnlessWanted();
        }
    }

    /** Ends the subscription because the client has closed. */
    void end(ClientException reason) {
        drop(List.copyOf(handles), reason);
    }

    private void drop(List<SubscriptionHandle> ended, ClientException reason) {
        handles.removeAll(ended);
        if (handles.isEmpty()) {
            state = State.ENDED;
            onEnd.run();
        }
        deferred.stream()
                .filter(call -> ended.contains(call.caller()))
                .forEach(call -> call.answer().onFailure(reason, false));
        deferred.removeIf(call -> ended.contains(call.caller()));
        ended.forEach(handle -> handle.end(reason));
    }

    void onLinkLost() {
        linkLost = true;
    }

    /**
     * Subscribes again if necessary. While SUBSCRIBING there is nothing to do: the request either was never written and
     * goes out now, or will be answered by the resumed session.
     */
    void onReconnected(boolean resumed) {
        linkLost = false;
        isOnServer &= resumed;
        if (state == State.LIVE && resumed) {
            sendDeferred();
        } else if (state == State.LIVE || state == State.AWAITING_RETRY) {
            subscribe();
        }
    }

    /** Subscribes from the position of the handle that is furthest behind. */
    private void subscribe() {
        state = State.SUBSCRIBING;
        long request = ++requests;
        position = handles.stream()
                .flatMap(handle -> Stream.ofNullable(handle.position()))
                .min(Comparator.comparingLong(Position::offset))
                .orElse(null);
        JsonObjectWriter params = position == null ? RpcParams.topic(name) : RpcParams.since(name, position);
        calls.send("cryo.subscribe", params.toString(), true, new PendingCalls.Answer() {
            @Override
            public void onResult(JsonValue result) {
                if (state == State.SUBSCRIBING && request == requests) {
                    onConfirmed(result instanceof JsonObject object ? object : JsonValue.EMPTY_JSON_OBJECT);
                }
            }

            @Override
            public void onFailure(ClientException failure, boolean retryable) {
                if (state == State.SUBSCRIBING && request == requests) {
                    onSubscribeFailed(failure, retryable);
                }
            }
        });
    }

    private void onConfirmed(JsonObject result) {
        isOnServer = true;
        boolean recovered = result.getBoolean("recovered", false);
        Position newest = result.containsKey("epoch") ? RpcParams.position(result) : null;
        boolean complete = true;
        for (SubscriptionHandle handle : handles) {
            complete &= handle.confirm(position, newest, recovered);
        }
        if (!complete) {
            subscribe();
            return;
        }
        state = State.LIVE;
        if (!recovered) {
            position = newest;
        }
        rejoin();
        catchUpOnMembers();
        sendDeferred();
        handles.forEach(handle -> handle.goLive(position));
    }

    private void onSubscribeFailed(ClientException failure, boolean retryable) {
        boolean answered = failure instanceof CallException;
        // A timeout is retried only for a subscription that has been live. At the first attempt it most likely means
        // that the server has no JSON-RPC.
        if (retryable || (!answered && live().findAny().isPresent())) {
            state = State.AWAITING_RETRY;
            retryLater(State.AWAITING_RETRY, this::subscribe);
            return;
        }
        // The server may have refused only a new handle's position, which is no reason to end the other handles.
        List<SubscriptionHandle> newHandles = handles.stream()
                .filter(handle -> !handle.everLive() && handle.position() != null)
                .toList();
        List<SubscriptionHandle> refused = answered && !newHandles.isEmpty() ? newHandles : List.copyOf(handles);
        drop(refused, failure);
        if (state != State.ENDED) {
            subscribe();
        } else if (!answered || isOnServer) {
            unsubscribe();
        }
        refused.forEach(handle -> handle.notifyListener(0, target -> target.onRefused(name, failure)));
    }

    private Stream<SubscriptionHandle> live() {
        return handles.stream().filter(SubscriptionHandle::everLive);
    }

    private void retryLater(State ifStill, Runnable retry) {
        Duration pause = Duration.ofMillis(ThreadLocalRandom.current().nextInt(RETRY_MILLIS, 2 * RETRY_MILLIS));
        context.timers().after(pause, () -> {
            synchronized (calls) {
                if (state == ifStill) {
                    retry.run();
                }
            }
        });
    }

    /** The parameters of a join that some handle has made. */
    Optional<String> membership() {
        return handles.stream()
                .flatMap(handle -> Stream.ofNullable(handle.membership()))
                .findFirst();
    }

    private void rejoin() {
        membership().ifPresent(params -> callWithRetries("cryo.presence.join", params, result -> {}, this::rejoin));
    }

    void leaveUnlessWanted() {
        if (state != State.ENDED && membership().isEmpty()) {
            callWithRetries(
                    "cryo.presence.leave", RpcParams.topic(name).toString(), result -> {}, this::leaveUnlessWanted);
        }
    }

    private Stream<KnownMembers> trackedMembers() {
        return handles.stream().map(SubscriptionHandle::knownMembers).filter(KnownMembers::isTracking);
    }

    private void catchUpOnMembers() {
        if (trackedMembers().findAny().isPresent()) {
            callWithRetries(
                    "cryo.presence.list",
                    RpcParams.topic(name).toString(),
                    result -> trackedMembers().forEach(knownMembers -> knownMembers.catchUp(name, result)),
                    this::catchUpOnMembers);
        }
    }

    /** Makes a call on the client's own initiative. The application cannot repeat such a call, so this retries it. */
    private void callWithRetries(String method, String params, Consumer<JsonValue> onResult, Runnable retry) {
        calls.send(method, params, true, new PendingCalls.Answer() {
            @Override
            public void onResult(JsonValue result) {
                onResult.accept(result);
            }

            @Override
            public void onFailure(ClientException failure, boolean retryable) {
                if (retryable || !(failure instanceof CallException)) {
                    retryLater(State.LIVE, retry);
                } else {
                    ClientRpc.LOG.warn("Could not repeat " + method + " for " + name + ": " + failure.getMessage());
                }
            }
        });
    }

    void onNotification(String method, JsonObject params, int size) {
        String topic = params.getString("topic", name);
        if (method.equals("cryo.gap") && state != State.AWAITING_RETRY) {
            // A gap notice overtakes the server's queue, so it may arrive before the subscription is confirmed.
            handles.forEach(handle -> handle.notifyListener(size, target -> target.onGap(topic)));
            if (state == State.LIVE) {
                catchUpOnMembers();
            }
        } else if (method.equals("cryo.message") && state == State.LIVE) {
            // A message that comes before the confirmation is ignored. It belongs to the subscription that is being
            // replaced, and the new one will replay it.
            TopicMessage message = new TopicMessage(topic, RpcParams.message(params), RpcParams.position(params));
            if (position != null) {
                position = message.position();
            }
            for (SubscriptionHandle handle : handles) {
                handle.deliver(message, size);
            }
        } else if (method.equals("cryo.whisper") && isOnServer) {
            Message whisper = RpcParams.message(params);
            live().forEach(handle -> handle.notifyListener(size, target -> target.onWhisper(topic, whisper)));
        } else if (method.equals("cryo.presence") && isOnServer) {
            live().forEach(handle -> handle.knownMembers().onChange(topic, params));
        }
    }

    void sendWhenLive(Deferred call) {
        if (!handles.contains(call.caller())) {
            call.answer().onFailure(endedFailure(), false);
        } else if (state == State.LIVE && !linkLost) {
            send(call);
        } else if (deferred.size() == MAX_DEFERRED) {
            call.answer()
                    .onFailure(new ClientException("Too many calls wait for the subscription to " + name, null), true);
        } else {
            deferred.add(call);
        }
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

    private void unsubscribe() {
        calls.call("cryo.unsubscribe", RpcParams.topic(name).toString());
    }

    private ClientException endedFailure() {
        return new ClientException("The subscription to " + name + " has ended", null);
    }
}
