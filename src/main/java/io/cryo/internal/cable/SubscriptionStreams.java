package io.cryo.internal.cable;

import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.cable.codec.Encoding;
import io.cryo.internal.cable.codec.HistoryRequest;
import io.cryo.internal.cable.codec.Reply;
import io.cryo.internal.session.OrderedCommands;
import io.cryo.internal.session.outbox.QueuePolicy;
import io.cryo.internal.session.outbox.SendCallback;
import io.cryo.internal.topic.ReplayStart;
import io.cryo.internal.topic.SessionSubscription;
import io.cryo.internal.topic.SubscriptionSink;
import io.cryo.internal.topic.TopicHub;
import io.cryo.topic.Position;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The streams (topics) that one subscription receives. Their messages are held back until {@link #goLive}. Action Cable
 * cannot report a gap, so a lost message closes the connection, and the client reconnects and asks for the history.
 * Safe from any thread.
 */
final class SubscriptionStreams implements SubscriptionSink {
    private final TopicHub hub;
    private final CableHandler handler;
    private final String identifier;
    private final boolean onlyBroadcasts;
    private final Encoding encoding;
    private final Function<Encoding.Tail, byte[]> heads;
    private final Map<String, SessionSubscription> byName = new ConcurrentHashMap<>(2);

    private volatile boolean live;
    private volatile boolean closed;
    /** Completes when every stream started so far is ready or has ended. Guarded by this. */
    private CompletionStage<Void> ready = OrderedCommands.DONE;

    SubscriptionStreams(TopicHub hub, CableHandler handler, String identifier, boolean onlyBroadcasts) {
        this.hub = hub;
        this.handler = handler;
        this.identifier = identifier;
        this.onlyBroadcasts = onlyBroadcasts;
        encoding = handler.dialect().encoding();
        heads = encoding.heads(identifier);
    }

    CompletionStage<Void> start(String name) {
        TopicSelector selector = TopicSelector.exact(name);
        forgetIfEnded(name);
        if (closed || byName.containsKey(name)) {
            return ready();
        }
        SessionSubscription stream = hub.subscribe(handler.session(), selector, this);
        if (byName.putIfAbsent(name, stream) != null) {
            stream.close();
            return ready();
        }
        CompletionStage<Void> started = stream.ready();
        synchronized (this) {
            ready = ready.thenCombine(started.exceptionally(ended -> null), (earlier, latest) -> null);
        }
        if (closed) {
            stop(name);
        } else if (live) {
            stream.startDelivery();
        }
        handler.changed();
        return started;
    }

    void stop(String name) {
        SessionSubscription stream = byName.remove(name);
        if (stream != null) {
            stream.close();
            handler.changed();
        }
    }

    /** Removes the stream if it was closed from outside, through its topic. Returns whether it was. */
    boolean forgetIfEnded(String name) {
        SessionSubscription stream = byName.get(name);
        return stream != null && stream.isClosed() && byName.remove(name, stream);
    }

    void close() {
        closed = true;
        byName.keySet().forEach(this::stop);
    }

    List<String> names() {
        return open().map(stream -> stream.selector().text()).toList();
    }

    private Stream<SessionSubscription> open() {
        return byName.values().stream().filter(stream -> !stream.isClosed());
    }

    Optional<String> onlyName() {
        List<String> names = names();
        return names.size() == 1 ? Optional.of(names.get(0)) : Optional.empty();
    }

    /**
     * Returns the starting position of one of the streams. Sent as an event id, it lets an SSE client that reconnects
     * before its first message be resumed, or be told that it cannot be.
     */
    Reply.@Nullable StreamPosition anyStartPosition() {
        return open().findFirst()
                .map(stream -> new Reply.StreamPosition(stream.selector().text(), stream.position()))
                .orElse(null);
    }

    synchronized CompletionStage<Void> ready() {
        return ready;
    }

    /** Starts passing messages on. The stage completes when those that were held back are in the outbox. */
    CompletionStage<Void> goLive() {
        live = true;
        return CompletableFuture.allOf(byName.values().stream()
                .map(stream -> stream.startDelivery())
                .map(CompletionStage::toCompletableFuture)
                .toArray(CompletableFuture[]::new));
    }

    /** Replays the history that the client asks for, if any, and then passes live messages on. */
    CompletionStage<Void> catchUp(HistoryRequest history) {
        if (history.isEmpty() && !history.resumesAll()) {
            return goLive();
        }
        Map<SessionSubscription, ReplayStart> requests = new HashMap<>();
        byName.forEach((name, stream) -> {
            Position position = history.positions().get(name);
            if (position != null) {
                requests.put(stream, new ReplayStart.After(position));
            } else if (history.since() > 0) {
                requests.put(stream, new ReplayStart.Time(Instant.ofEpochSecond(history.since())));
            }
        });
        boolean coversAll = !history.resumesAll() || requests.size() == byName.size();
        return hub.recover(requests).exceptionally(failure -> false).thenCompose(recovered -> {
            if (recovered && coversAll) {
                return goLive().thenRun(() -> handler.send(Reply.historyResult(identifier, true)));
            }
            // The rejection must precede every live message, which would move the client's position past the gap.
            handler.send(Reply.historyResult(identifier, false));
            return goLive();
        });
    }

    @Override
    public void deliver(Envelope event, SendCallback callback) {
        if (onlyBroadcasts && (event.isPresence() || event.type() == Envelope.Type.WHISPER)) {
            return;
        }
        Encoding.Tail tail = encoding.tailOf(event).orElse(null);
        if (tail != null) {
            handler.session()
                    .outbox()
                    .send(new OutgoingReply(QueuePolicy.DATA, heads.apply(tail), tail.payload())
                            .withCallback(callback));
        }
    }

    @Override
    public boolean wasKnownAs(String sessionId) {
        return handler.wasKnownAs(sessionId);
    }
}
