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
 * One call of {@code subscribe}: its listener, and how far that has got. Several may share the server's subscription.
 * Guarded by the lock of its calls.
 */
final class SubscriptionHandle implements ClientSubscription {
    private final Rpc.Context context;
    private final PendingCalls calls;
    private final RemoteSubscription shared;
    private final String name;
    private final SubscriptionListener listener;
    private final KnownMembers knownMembers = new KnownMembers(this::notifyListener);
    private final CompletableFuture<Void> ready = new CompletableFuture<>();

    private boolean everLive;

    /** Of the last message that was handed on; null for a pattern, and before the first answer. */
    private @Nullable Position position;

    /** While the server replays for another listener, the messages up to this one's position are not for it. */
    private boolean isAhead;

    /** The parameters of the join that the server accepted, to repeat on a new session. */
    private @Nullable String membership;

    private volatile boolean closed;

    SubscriptionHandle(
            Rpc.Context context,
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

    /** Starts to hear messages, from that position unless it has its own. */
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
        String json = Params.topic(name)
                .addRaw("info", info == null ? null : context.json().write(info))
                .toString();
        return whenLive("cryo.presence.join", json, result -> {
                    membership = json;
                    // It may have been closed meanwhile.
                    shared.leaveUnlessWanted();
                })
                .done();
    }

    @Override
    public CompletionStage<Void> leave() {
        synchronized (calls) {
            // Now, in case the call is lost; and with the answer, in case a join is still on its way.
            membership = null;
            if (shared.membership().isPresent()) {
                return CompletableFuture.completedFuture(null);
            }
            return whenLive("cryo.presence.leave", Params.topic(name).toString(), result -> membership = null)
                    .done();
        }
    }

    @Override
    public CompletionStage<List<Member>> members() {
        return whenLive(
                        "cryo.presence.list",
                        Params.topic(name).toString(),
                        result -> knownMembers.catchUp(name, result))
                .result()
                .thenApply(KnownMembers::members);
    }

    @Override
    public CompletionStage<Void> whisper(Object data) {
        String params = Params.publication(name, context.json().message(data)).toString();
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
