package io.cryo.internal.cable;

import io.cryo.internal.session.OrderedCommands;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.cable.SavedSession.Seat;
import io.cryo.internal.json.Json;
import io.cryo.internal.topic.Presence;
import io.cryo.internal.topic.TopicHub;
import io.cryo.topic.TopicException;
import jakarta.json.JsonNumber;
import jakarta.json.JsonObject;
import jakarta.json.JsonValue;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/**
 * One subscription's presence. Changes take effect in order, and none before the client has been told of the
 * subscription. Safe from any thread.
 */
final class Membership {
    private final CableContext context;
    private final CableHandler peer;
    private final CompletableFuture<Void> begun = new CompletableFuture<>();

    // Guarded by this.
    private @Nullable String clientStream;
    private @Nullable String forcedId;
    /** The seat that the last change asks for. */
    private @Nullable Seat seat;

    private boolean joinedByClient;
    private boolean closed;
    private CompletableFuture<Void> lastChange = begun;

    Membership(CableContext context, CableHandler peer) {
        this.context = context;
        this.peer = peer;
    }

    void begin() {
        begun.complete(null);
    }

    synchronized CompletionStage<Void> settled() {
        return lastChange;
    }

    /** Without an id the client chooses its own. */
    synchronized void allow(String stream, @Nullable String memberId) {
        clientStream = stream;
        forcedId = memberId;
        peer.changed();
    }

    /** The stream whose members the client may list. */
    synchronized Optional<String> listedStream() {
        return Optional.ofNullable(clientStream)
                .or(() -> Optional.ofNullable(seat).map(Seat::stream));
    }

    CompletionStage<Void> joinAsClient(JsonObject request) throws Denial {
        Seat wanted;
        synchronized (this) {
            String asked =
                    request.get("id") instanceof JsonNumber number ? number.toString() : request.getString("id", "");
            String id = forcedId != null ? forcedId : asked;
            if (clientStream == null || !TopicSelector.isValidName(id)) {
                throw new Denial("the subscription has no presence, or the id is not a valid name");
            }
            if (seat != null && !seat.memberId().equals(id)) {
                throw new Denial("the subscription has joined under another id");
            }
            wanted = new Seat(clientStream, id, Json.serialize(request.getOrDefault("info", JsonValue.NULL)));
        }
        return change(wanted, true, OrderedCommands.DONE).whenComplete((joined, failure) -> {
            if (failure != null) {
                context.meters().ignored("its join was refused, or the broker is away");
            }
        });
    }

    CompletionStage<Void> leaveAsClient() throws Denial {
        synchronized (this) {
            if (clientStream == null) {
                throw new Denial("the subscription has no presence");
            }
        }
        return leave();
    }

    CompletionStage<Void> join(Seat wanted, CompletionStage<Void> streamsReady) {
        return change(wanted, false, streamsReady);
    }

    CompletionStage<Void> leave() {
        return change(null, false, OrderedCommands.DONE);
    }

    /** Ends the seat in that stream, and the client's right to one. */
    void withdraw(String stream) {
        synchronized (this) {
            if (stream.equals(clientStream)) {
                clientStream = null;
            }
        }
        streamStopped(stream);
    }

    void streamStopped(String stream) {
        if (sitsIn(stream)) {
            leave();
        }
    }

    private synchronized boolean sitsIn(String stream) {
        return seat != null && seat.stream().equals(stream);
    }

    /** A connection has one seat in a stream, however many of its subscriptions have joined. */
    private boolean isShared(Seat held) {
        return peer.subscriptions().all().stream()
                .map(ChannelSubscription::membership)
                .anyMatch(other -> other != this && other.sitsIn(held.stream()));
    }

    private CompletionStage<Void> change(@Nullable Seat wanted, boolean byClient, CompletionStage<Void> streamsReady) {
        CompletableFuture<Void> done = new CompletableFuture<>();
        CompletableFuture<Void> earlier;
        Seat before;
        synchronized (this) {
            if (closed) {
                return OrderedCommands.DONE;
            }
            before = seat;
            seat = wanted;
            joinedByClient = byClient;
            earlier = lastChange;
            lastChange = done;
        }
        peer.changed();
        return earlier.thenCompose(turn -> streamsReady)
                .thenCompose(ready -> move(before, wanted))
                .whenComplete((moved, failure) -> {
                    // A seat that only waits for the broker is taken when that returns.
                    if (failure != null && TopicHub.failureOf(failure).reason() != TopicException.Reason.UNAVAILABLE) {
                        refused(before, wanted);
                    }
                    done.complete(null);
                });
    }

    private synchronized void refused(@Nullable Seat before, @Nullable Seat wanted) {
        if (Objects.equals(seat, wanted)) {
            seat = isSamePlace(before, wanted) ? before : null;
        }
    }

    private static boolean isSamePlace(@Nullable Seat one, @Nullable Seat other) {
        return one != null
                && other != null
                && one.stream().equals(other.stream())
                && one.memberId().equals(other.memberId());
    }

    /** The broker takes calls in order, so the join need not wait for the leave. */
    private CompletionStage<Void> move(@Nullable Seat before, @Nullable Seat wanted) {
        Presence presence = context.hub().presence();
        // The seats of a session that has ended get the grace period instead.
        CompletionStage<Void> left = before == null
                        || isSamePlace(before, wanted)
                        || isShared(before)
                        || !peer.session().isOpen()
                ? OrderedCommands.DONE
                : presence.leave(peer.session(), before.stream());
        synchronized (this) {
            if (wanted == null || closed) {
                return left;
            }
        }
        return presence.join(peer.session(), wanted.stream(), wanted.memberId(), wanted.info());
    }

    void close() {
        leave();
        synchronized (this) {
            closed = true;
        }
        begin();
    }

    /** A client that joined by itself does so again. */
    synchronized SavedSession.Presence saved() {
        return new SavedSession.Presence(clientStream, forcedId, joinedByClient ? null : seat);
    }

    void adopt(SavedSession.Presence saved) {
        if (saved.clientStream() != null) {
            allow(saved.clientStream(), saved.forcedId());
        }
        if (saved.seat() != null) {
            join(saved.seat(), OrderedCommands.DONE);
        }
    }
}
