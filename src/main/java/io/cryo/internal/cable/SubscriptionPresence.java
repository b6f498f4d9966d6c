package io.cryo.internal.cable;

import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.cable.SavedSession.JoinedMember;
import io.cryo.internal.json.Json;
import io.cryo.internal.session.OrderedCommands;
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
 * One subscription's membership in a stream's presence set. Joins and leaves take effect in order, and only after the
 * client has been sent the subscription's confirmation. Safe from any thread.
 */
final class SubscriptionPresence {
    private final CableContext context;
    private final CableHandler handler;
    private final CompletableFuture<Void> begun = new CompletableFuture<>();

    // Guarded by this.
    private @Nullable String clientStream;
    private @Nullable String forcedId;
    /** The membership that the latest join asked for, or null after a leave. */
    private @Nullable JoinedMember member;

    private boolean joinedByClient;
    private boolean closed;
    private CompletableFuture<Void> lastChange = begun;

    SubscriptionPresence(CableContext context, CableHandler handler) {
        this.context = context;
        this.handler = handler;
    }

    void begin() {
        begun.complete(null);
    }

    synchronized CompletionStage<Void> settled() {
        return lastChange;
    }

    /** Lets the client join that stream. If the member id is null, the client chooses its own. */
    synchronized void allow(String stream, @Nullable String memberId) {
        clientStream = stream;
        forcedId = memberId;
        handler.changed();
    }

    /** The stream whose members the client may list. */
    synchronized Optional<String> listedStream() {
        return Optional.ofNullable(clientStream)
                .or(() -> Optional.ofNullable(member).map(JoinedMember::stream));
    }

    CompletionStage<Void> joinAsClient(JsonObject request) throws CommandRejectedException {
        JoinedMember wanted;
        synchronized (this) {
            String asked =
                    request.get("id") instanceof JsonNumber number ? number.toString() : request.getString("id", "");
            String id = forcedId != null ? forcedId : asked;
            if (clientStream == null || !TopicSelector.isValidName(id)) {
                throw new CommandRejectedException("the subscription has no presence, or the id is not a valid name");
            }
            if (member != null && !member.memberId().equals(id)) {
                throw new CommandRejectedException("the subscription has joined under another id");
            }
            wanted = new JoinedMember(clientStream, id, Json.serialize(request.getOrDefault("info", JsonValue.NULL)));
        }
        return change(wanted, true, OrderedCommands.DONE).whenComplete((joined, failure) -> {
            if (failure != null) {
                context.meters().ignored("its join was refused, or the broker is away");
            }
        });
    }

    CompletionStage<Void> leaveAsClient() throws CommandRejectedException {
        synchronized (this) {
            if (clientStream == null) {
                throw new CommandRejectedException("the subscription has no presence");
            }
        }
        return leave();
    }

    CompletionStage<Void> join(JoinedMember wanted, CompletionStage<Void> streamsReady) {
        return change(wanted, false, streamsReady);
    }

    CompletionStage<Void> leave() {
        return change(null, false, OrderedCommands.DONE);
    }

    /** Leaves that stream's presence set, and takes away the client's right to join it. */
    void withdraw(String stream) {
        synchronized (this) {
            if (stream.equals(clientStream)) {
                clientStream = null;
            }
        }
        streamStopped(stream);
    }

    void streamStopped(String stream) {
        if (hasJoined(stream)) {
            leave();
        }
    }

    private synchronized boolean hasJoined(String stream) {
        return member != null && member.stream().equals(stream);
    }

    /** Whether another subscription has joined the same stream. A connection is one member there, and so must stay. */
    private boolean isShared(JoinedMember held) {
        return handler.subscriptions().all().stream()
                .map(ChannelSubscription::presence)
                .anyMatch(other -> other != this && other.hasJoined(held.stream()));
    }

    private CompletionStage<Void> change(
            @Nullable JoinedMember wanted, boolean byClient, CompletionStage<Void> streamsReady) {
        CompletableFuture<Void> done = new CompletableFuture<>();
        CompletableFuture<Void> earlier;
        JoinedMember before;
        synchronized (this) {
            if (closed) {
                return OrderedCommands.DONE;
            }
            before = member;
            member = wanted;
            joinedByClient = byClient;
            earlier = lastChange;
            lastChange = done;
        }
        handler.changed();
        return earlier.thenCompose(turn -> streamsReady)
                .thenCompose(ready -> move(before, wanted))
                .whenComplete((moved, failure) -> {
                    // A join that failed only because the broker is unavailable takes effect when the broker returns.
                    if (failure != null && TopicHub.failureOf(failure).reason() != TopicException.Reason.UNAVAILABLE) {
                        revertAfterRefusal(before, wanted);
                    }
                    done.complete(null);
                });
    }

    private synchronized void revertAfterRefusal(@Nullable JoinedMember before, @Nullable JoinedMember wanted) {
        if (Objects.equals(member, wanted)) {
            member = isSameMember(before, wanted) ? before : null;
        }
    }

    private static boolean isSameMember(@Nullable JoinedMember one, @Nullable JoinedMember other) {
        return one != null
                && other != null
                && one.stream().equals(other.stream())
                && one.memberId().equals(other.memberId());
    }

    /** Leaves one set and joins another. The broker runs calls in order, so the join need not wait for the leave. */
    private CompletionStage<Void> move(@Nullable JoinedMember before, @Nullable JoinedMember wanted) {
        Presence presence = context.hub().presence();
        // A session that has ended does not leave here, because its members stay for the grace period.
        CompletionStage<Void> left = before == null
                        || isSameMember(before, wanted)
                        || isShared(before)
                        || !handler.session().isOpen()
                ? OrderedCommands.DONE
                : presence.leave(handler.session(), before.stream());
        synchronized (this) {
            if (wanted == null || closed) {
                return left;
            }
        }
        return presence.join(handler.session(), wanted.stream(), wanted.memberId(), wanted.info());
    }

    void close() {
        leave();
        synchronized (this) {
            closed = true;
        }
        begin();
    }

    /** Returns what a restore needs. A join by the client is left out, because the client repeats it by itself. */
    synchronized SavedSession.PresenceState saved() {
        return new SavedSession.PresenceState(clientStream, forcedId, joinedByClient ? null : member);
    }

    void adopt(SavedSession.PresenceState saved) {
        if (saved.clientStream() != null) {
            allow(saved.clientStream(), saved.forcedId());
        }
        if (saved.member() != null) {
            join(saved.member(), OrderedCommands.DONE);
        }
    }
}
