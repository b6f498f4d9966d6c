package io.cryo.internal.client.rpc;

import io.cryo.client.ClientException;
import io.cryo.client.ClientSubscription;
import io.cryo.client.SubscriptionListener;
import io.cryo.topic.Member;
import io.cryo.topic.Position;
import io.cryo.topic.TopicMessage;
import jakarta.json.JsonValue;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The result of one call of {@code subscribe}: a listener, and the position that the listener has reached. Several
 * handles may share one {@link RemoteSubscription}. Guarded by the lock of the client's {@link PendingCalls}.
 */
final class SubscriptionHandle implements ClientSubscription {
    private final ClientRpc.Context context;
    private final PendingCalls calls;
    private final RemoteSubscription shared;
    private final String name;
    private final SubscriptionListener listener;
    private final KnownMembers knownMembers = new KnownMembers(this);
    private final CompletableFuture<Void> ready = new CompletableFuture<>();

    private boolean everLive;

    /**
     * The position of the last message given to the listener; null for a pattern, and before the server's first answer.
     */
    private @Nullable Position position;

    /** True while the server replays, for another handle, messages that this one already has. They are skipped here. */
    private boolean isAhead;

    /** The parameters of the join that the server accepted, to repeat on a new session. */
    private @Nullable String membership;

    private volatile boolean closed;

    SubscriptionHandle(
            ClientRpc.Context context,
            PendingCalls calls,
            RemoteSubscription shared,
            @Nullable Position after,
            SubscriptionListener listener) {
        this.context = context;
        this.calls = calls;
        this.shared = shared;
        this.listener = listener;
        name = shared.name();
        position = after;
    }

    @Nullable
    Position position() {
        return position;
    }

    @Nullable
    String membership() {
        return membership;
    }

    KnownMembers knownMembers() {
        return knownMembers;
    }

    boolean everLive() {
        return everLive;
    }

    /** Marks the handle as live. It starts at that position, unless it has a position of its own. */
    void goLive(@Nullable Position current) {
        if (position == null) {
            position = current;
        }
        everLive = true;
        context.completions().execute(() -> ready.complete(null));
    }

    /**
     * Takes the server's answer to a request for everything after {@code since}, and reports a gap if there is one.
     *
     * @return false if messages are missing that a replay from its own position may still bring
     */
    boolean confirm(@Nullable Position since, @Nullable Position newest, boolean recovered) {
        Position own = position;
        boolean gap = true;
        if (own == null) {
            gap = everLive;
        } else if (own.equals(since)) {
            gap = !recovered;
        } else if (newest != null && own.epoch().equals(newest.epoch()) && own.offset() <= newest.offset()) {
            if (!recovered && !own.equals(newest)) {
                return false;
            }
            gap = false;
        }
        if (gap) {
            notifyListener(0, target -> target.onGap(name));
        }
        if (own == null || gap) {
            position = newest;
        }
        isAhead = recovered && position != null && !position.equals(since);
        return true;
    }

    void deliver(TopicMessage message, int size) {
        Position own = position;
        Position next = message.position();
        long had = isAhead && own != null && own.epoch().equals(next.epoch()) ? own.offset() : -1;
        isAhead = next.offset() < had;
        if (next.offset() > had) {
            position = own == null ? null : next;
            notifyListener(size, target -> target.onMessage(message));
        }
    }

    void notifyListener(int size, Consumer<SubscriptionListener> call) {
        context.callbacks().deliver(size, () -> {
            if (!closed) {
                call.accept(listener);
            }
        });
    }

    void end(ClientException reason) {
        if (!everLive) {
            context.completions().execute(() -> ready.completeExceptionally(reason));
        }
    }

    @Override
    public CompletionStage<Void> ready() {
        return ready.copy();
    }

    @Override
    public CompletionStage<Void> join(@Nullable Object info) {
        String json = RpcParams.topic(name)
                .addRaw("info", info == null ? null : context.json().write(info))
                .toString();
        return whenLive("cryo.presence.join", json, result -> {
                    membership = json;
                    // The handle may have been closed while the join was on its way.
                    shared.leaveUnlessWanted();
                })
                .done();
    }

    @Override
    public CompletionStage<Void> leave() {
        synchronized (calls) {
            // The membership is cleared twice: now, in case this call is lost, and with the answer, in case an earlier
            // join is answered in between.
            membership = null;
            if (shared.membership().isPresent()) {
                return CompletableFuture.completedFuture(null);
            }
            return whenLive("cryo.presence.leave", RpcParams.topic(name).toString(), result -> membership = null)
                    .done();
        }
    }

    @Override
    public CompletionStage<List<Member>> members() {
        return whenLive(
                        "cryo.presence.list",
                        RpcParams.topic(name).toString(),
                        result -> knownMembers.catchUp(name, result))
                .result()
                .thenApply(KnownMembers::members);
    }

    @Override
    public CompletionStage<Void> whisper(Object data) {
        String params =
                RpcParams.publication(name, context.json().message(data)).toString();
        return whenLive("cryo.whisper", params, result -> {}).done();
    }

    private PendingCalls.Stage whenLive(String method, String params, Consumer<JsonValue> onResult) {
        PendingCalls.Stage answer = new PendingCalls.Stage(context.completions(), onResult);
        synchronized (calls) {
            shared.sendWhenLive(new RemoteSubscription.Deferred(this, method, params, answer));
        }
        return answer;
    }

    @Override
    public void close() {
        closed = true;
        synchronized (calls) {
            shared.remove(this);
        }
    }
}
