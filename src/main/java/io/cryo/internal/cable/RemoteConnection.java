package io.cryo.internal.cable;

import io.cryo.internal.cable.codec.CableCommand;
import io.cryo.internal.cable.rpc.RpcReply;
import io.cryo.internal.cable.rpc.RpcRequest;
import io.cryo.internal.http.Request;
import io.cryo.internal.json.JsonObjectWriter;
import io.cryo.internal.session.OrderedCommands;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;

/**
 * One connection as the back end sees it: its identifiers, its state and the state of its subscriptions. The back end
 * stores none of these, so calls are made one at a time, each with the state that the previous call returned. This
 * object outlives the session until the last commands and the disconnect have been sent. Safe from any thread.
 */
final class RemoteConnection {
    /** How long after the session's end its remaining commands are still sent to the back end. */
    private static final Duration LINGER = Duration.ofSeconds(30);

    private final RemoteBackEnd backEnd;
    private final String sid;
    private final Request request;

    // Guarded by this. The maps of state are replaced, and never changed.
    private String identifiers = "";
    private Map<String, String> connectionState = Map.of();
    private final Map<String, Map<String, String>> stateBySubscription = new LinkedHashMap<>(2);
    private long storedSize;
    private boolean knownToBackEnd;
    private CompletableFuture<?> lastCall = CompletableFuture.completedFuture(true);
    private OptionalLong endedAt = OptionalLong.empty();

    /** The caller must have removed the request's cookies if its origin is not trusted. */
    RemoteConnection(RemoteBackEnd backEnd, String sid, Request request) {
        this.backEnd = backEnd;
        this.sid = sid;
        this.request = request;
    }

    RemoteBackEnd backEnd() {
        return backEnd;
    }

    /** Sets the identifiers of a client that a token identified, and for which no connect call is made. */
    synchronized void identify(String given) {
        identifiers = given;
    }

    /** Stores the answer to the connect call. Returns false if its state exceeds the size limit. */
    synchronized boolean connected(String given, RpcReply reply) {
        Map<String, String> state = changed(Map.of(), reply.connectionState());
        if (!grow(given.length() + RpcRequest.Env.sizeOf(state))) {
            return false;
        }
        identifiers = given;
        connectionState = state;
        knownToBackEnd = true;
        return true;
    }

    synchronized RpcRequest.Env env(Map<String, String> subscriptionState) {
        return new RpcRequest.Env(
                RemoteBackEnd.urlOf(request), backEnd.headersOf(request), connectionState, subscriptionState);
    }

    synchronized Map<String, String> connectionState() {
        return connectionState;
    }

    synchronized long heldBytes() {
        return storedSize;
    }

    /** Takes over a restored session's state, except where this connection's own connect call has set a value. */
    synchronized void restore(Map<String, String> saved) {
        Map<String, String> merged = changed(saved, connectionState);
        if (grow(RpcRequest.Env.sizeOf(merged) - RpcRequest.Env.sizeOf(connectionState))) {
            connectionState = merged;
        }
    }

    /** Takes over the state of a restored subscription. Returns false if that would exceed the size limit. */
    synchronized boolean restore(String identifier, Map<String, String> saved) {
        if (!grow(RpcRequest.Env.sizeOf(saved))) {
            return false;
        }
        stateBySubscription.put(identifier, Map.copyOf(saved));
        knownToBackEnd = true;
        return true;
    }

    /**
     * Makes a call after the earlier ones, and stores the state that it returns.
     *
     * @return completes on a worker and never fails; empty if there was no reply
     */
    synchronized CompletionStage<Optional<RpcReply>> command(CableCommand.Kind kind, String identifier, String data) {
        knownToBackEnd = true;
        backEnd.server.budget().chargeAcknowledged(data.length());
        CompletableFuture<Optional<RpcReply>> call =
                lastCall.thenComposeAsync(earlier -> send(kind, identifier, data), backEnd.server.workers());
        lastCall = call;
        return call;
    }

    private CompletionStage<Optional<RpcReply>> send(CableCommand.Kind kind, String identifier, String data) {
        backEnd.server.budget().chargeAcknowledged(-data.length());
        RpcRequest command;
        synchronized (this) {
            if (endedAt.isPresent() && backEnd.server.timers().nanos() - endedAt.getAsLong() > LINGER.toNanos()) {
                backEnd.unusable.warn("Dropped a command of a closed connection, as the back end is too far behind");
                return CompletableFuture.completedFuture(Optional.empty());
            }
            RpcRequest.Env env = env(stateBySubscription.getOrDefault(identifier, Map.of()));
            command = new RpcRequest.Command(sid, env, identifiers, kind.wireName(), identifier, data);
        }
        return backEnd.calls.call(command).thenApply(reply -> {
            Optional<RpcReply> stored = reply.map(given -> store(kind, identifier, given));
            if (kind == CableCommand.Kind.UNSUBSCRIBE) {
                // Forget it even if the call failed: the client has unsubscribed, and must be able to subscribe again.
                forget(identifier);
            }
            return stored;
        });
    }

    /**
     * Stores the state in a reply and returns the reply. If the state is too large, returns a refusal instead, because
     * the next call must not run on outdated state.
     */
    private synchronized RpcReply store(CableCommand.Kind kind, String identifier, RpcReply reply) {
        if (reply.status() == RpcReply.Status.ERROR) {
            return reply;
        }
        boolean isSubscribe = kind == CableCommand.Kind.SUBSCRIBE;
        boolean stays = isSubscribe ? reply.status() == RpcReply.Status.SUCCESS : kind == CableCommand.Kind.MESSAGE;
        Map<String, String> before = stateBySubscription.getOrDefault(identifier, Map.of());
        Map<String, String> after = stays ? changed(before, reply.subscriptionState()) : before;
        Map<String, String> shared = changed(connectionState, reply.connectionState());
        if (!grow(RpcRequest.Env.sizeOf(after)
                - RpcRequest.Env.sizeOf(before)
                + RpcRequest.Env.sizeOf(shared)
                - RpcRequest.Env.sizeOf(connectionState))) {
            return RpcReply.refusal(!isSubscribe);
        }
        connectionState = shared;
        if (stays) {
            stateBySubscription.put(identifier, after);
        }
        return reply;
    }

    private synchronized void forget(String identifier) {
        Map<String, String> state = stateBySubscription.remove(identifier);
        if (state != null) {
            grow(-RpcRequest.Env.sizeOf(state));
        }
    }

    private static Map<String, String> changed(Map<String, String> state, Map<String, String> changes) {
        if (changes.isEmpty()) {
            return state;
        }
        Map<String, String> merged = new HashMap<>(state);
        merged.putAll(changes);
        merged.values().removeIf(String::isEmpty);
        return Map.copyOf(merged);
    }

    /** Adds to the size of the stored state. Returns false, and adds nothing, if that would exceed the limit. */
    private synchronized boolean grow(long change) {
        if (storedSize + change > backEnd.settings.maxStateSize()) {
            backEnd.unusable.warn("The back end gave a connection more state than cryo.cable.rpc-max-state-size");
            return false;
        }
        storedSize += change;
        backEnd.server.budget().charge(change);
        return true;
    }

    /** Queues the disconnect call behind the earlier calls. Call this once. */
    synchronized void end() {
        endedAt = OptionalLong.of(backEnd.server.timers().nanos());
        backEnd.awaitAtShutdown(sid, lastCall.thenComposeAsync(earlier -> disconnect(), backEnd.server.workers()));
    }

    private CompletionStage<?> disconnect() {
        RpcRequest disconnect;
        synchronized (this) {
            grow(-storedSize);
            boolean wanted = switch (backEnd.settings.disconnectCalls()) {
                case AUTO -> knownToBackEnd;
                case ALWAYS -> true;
                case NEVER -> false;
            };
            if (!wanted) {
                return OrderedCommands.DONE;
            }
            Map<String, String> states = new HashMap<>();
            stateBySubscription.forEach((identifier, state) ->
                    states.put(identifier, JsonObjectWriter.of(state).toString()));
            disconnect =
                    new RpcRequest.Disconnect(sid, env(states), identifiers, List.copyOf(stateBySubscription.keySet()));
        }
        return backEnd.calls.call(disconnect);
    }
}
