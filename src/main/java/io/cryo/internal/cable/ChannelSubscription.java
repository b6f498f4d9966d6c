package io.cryo.internal.cable;

import io.cryo.Delivery;
import io.cryo.cable.CableSubscription;
import io.cryo.internal.broker.Content;
import io.cryo.internal.broker.Publication;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.cable.codec.CableCommand;
import io.cryo.internal.cable.codec.HistoryRequest;
import io.cryo.internal.cable.codec.Reply;
import io.cryo.internal.json.Json;
import io.cryo.internal.session.OrderedCommands;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.outbox.QueuePolicy;
import io.cryo.internal.session.outbox.SendCallback;
import io.cryo.internal.util.Log;
import io.cryo.topic.Message;
import jakarta.json.JsonObject;
import jakarta.json.JsonString;
import jakarta.json.JsonValue;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * One client's subscription to a channel. The application may call the public methods from any thread. The other
 * methods are called by the connection's ordered commands.
 */
final class ChannelSubscription implements CableSubscription {
    private static final Log LOG = Log.of(ChannelSubscription.class);

    private enum State {
        OPENING,
        OPEN,
        REJECTED,
        CLOSED
    }

    private final CableContext context;
    private final CableHandler handler;
    private final String identifier;
    private final Channel channel;
    private final SubscriptionStreams streams;
    private final SubscriptionPresence presence;
    private final AtomicReference<State> state = new AtomicReference<>(State.OPENING);
    /** The state that a restore brings back: a bean's values as JSON, or the back end's channel state unchanged. */
    private final Map<String, String> values = new ConcurrentHashMap<>(2);

    private volatile @Nullable String whisperStream;
    private volatile boolean stateIsChanging;
    /** How many commands had arrived when the client was sent the confirmation, or told of the restore. */
    private volatile long commandsAtConfirmation = Long.MAX_VALUE;

    /** Confined to the session's callbacks. */
    private Channel.@Nullable Handler channelHandler;

    ChannelSubscription(CableContext context, CableHandler handler, String identifier, Channel channel) {
        this.context = context;
        this.handler = handler;
        this.identifier = identifier;
        this.channel = channel;
        streams = new SubscriptionStreams(context.hub(), handler, identifier, channel.takesOnlyBroadcasts());
        presence = new SubscriptionPresence(context, handler);
    }

    String identifier() {
        return identifier;
    }

    CableHandler handler() {
        return handler;
    }

    SubscriptionStreams streams() {
        return streams;
    }

    SubscriptionPresence presence() {
        return presence;
    }

    /** Asks the channel to accept or restore the subscription. If it refuses, everything opened so far is closed. */
    void open(JsonObject params, Optional<SavedSession.SubscriptionState> saved) throws CommandRejectedException {
        try {
            Channel.Handler opened = channel.open(this, params);
            channelHandler = opened;
            if (saved.isPresent()) {
                opened.restore(saved.get());
            } else {
                opened.subscribe(params);
            }
            if (!state.compareAndSet(State.OPENING, State.OPEN)) {
                throw new CommandRejectedException("the channel rejected it");
            }
        } catch (CommandRejectedException rejection) {
            discard();
            throw rejection;
        } catch (RuntimeException failure) {
            LOG.warn("Could not open a subscription, so it is rejected", failure);
            discard();
            throw new CommandRejectedException("the channel failed");
        }
    }

    /** Waits for the streams, then sends the confirmation, the history and its result, and finally live messages. */
    CompletionStage<Void> confirm(HistoryRequest history) {
        Channel.Handler opened = Objects.requireNonNull(channelHandler);
        return streams.ready()
                .thenCompose(ready -> {
                    commandsAtConfirmation = handler.receivedCount();
                    opened.confirm(
                            handler,
                            Reply.confirmation(identifier, history.isEmpty() ? streams.anyStartPosition() : null));
                    return streams.catchUp(history);
                })
                .thenRun(presence::begin);
    }

    /** Called once the welcome has told the client that this subscription was restored. */
    void onRestoreAnnounced() {
        commandsAtConfirmation = handler.receivedCount();
        presence.begin();
    }

    /** Whether that command arrived after the confirmation. An earlier one needs no confirmation of its own. */
    boolean wasConfirmedBefore(long commandNumber) {
        return commandsAtConfirmation < commandNumber;
    }

    CompletionStage<?> perform(CableCommand command) throws CommandRejectedException {
        JsonObject data =
                command.actionData().orElseThrow(() -> new CommandRejectedException("its data is not an object"));
        JsonValue named = data.getOrDefault("action", JsonValue.NULL);
        if (!(named instanceof JsonString) && !JsonValue.NULL.equals(named)) {
            throw new CommandRejectedException("its action is not a string");
        }
        String action = data.getString("action", "");
        return Objects.requireNonNull(channelHandler)
                .perform(action.isEmpty() ? "receive" : action, data, command.dataText())
                .thenCompose(performed -> settled());
    }

    /** Completes when the streams and the presence are as the channel last asked. */
    CompletionStage<Void> settled() {
        return streams.ready().thenCompose(ready -> presence.settled());
    }

    CompletionStage<?> whisper(JsonValue data) throws CommandRejectedException {
        String stream = whisperStream;
        if (stream == null) {
            throw new CommandRejectedException("the subscription may not whisper");
        }
        return countFailure(context.hub()
                .publishAuthorized(session(), Publication.whisper(stream, BroadcastParser.contentOf(data))));
    }

    /** Counts a client's publish that fails, because the protocol has no way to tell the client. */
    CompletionStage<?> countFailure(CompletionStage<?> publish) {
        return publish.whenComplete((published, failure) -> {
            if (failure != null) {
                context.meters().ignored("its message was refused, or the broker is away");
            }
        });
    }

    /**
     * If the application unsubscribed the session from the topic, also ends the client's whispers and presence there.
     */
    void onTopicUnsubscribed(String stream) {
        if (!streams.forgetIfEnded(stream)) {
            return;
        }
        if (stream.equals(whisperStream)) {
            whisperStream = null;
        }
        presence.withdraw(stream);
        handler.changed();
        Objects.requireNonNull(channelHandler).onStreamRemoved();
    }

    /**
     * Marks the time in which the back end runs an action. The subscription is not saved meanwhile, because a restore
     * would bring back outdated state; the client subscribes again instead.
     */
    void setStateIsChanging(boolean changing) {
        stateIsChanging = changing;
        handler.changed();
    }

    Optional<SavedSession.SubscriptionState> saved() {
        return channel.isRestorable() && !stateIsChanging && state.get() == State.OPEN
                ? Optional.of(new SavedSession.SubscriptionState(
                        identifier, streams.names(), Map.copyOf(values), whisperStream, presence.saved()))
                : Optional.empty();
    }

    void adopt(SavedSession.SubscriptionState saved) {
        saved.streams().forEach(this::streamFrom);
        values.putAll(saved.values());
        whisperStream = saved.whisperStream();
        presence.adopt(saved.presence());
    }

    void close() {
        Channel.Handler last = channelHandler;
        if (last != null) {
            LOG.guard("Ending a subscription", () -> last.unsubscribe(params()));
        }
        discard();
    }

    private void discard() {
        state.set(State.CLOSED);
        presence.close();
        streams.close();
        Channel.Handler last = channelHandler;
        channelHandler = null;
        if (last != null) {
            LOG.guard("Destroying a channel", last::destroy);
        }
    }

    /** Parses the identifier each time, because keeping the tree would take many times the identifier's size. */
    private JsonObject params() {
        return Json.parseObject(identifier).orElseThrow();
    }

    @Override
    public Session session() {
        return handler.session();
    }

    @Override
    public Optional<String> param(String name) {
        return Json.member(params(), name).map(Json::unquoted);
    }

    @Override
    public void reject() {
        if (!state.compareAndSet(State.OPENING, State.REJECTED) && state.compareAndSet(State.OPEN, State.REJECTED)) {
            streams.close();
            handler.commands().submit(() -> handler.subscriptions().revoke(this));
        }
    }

    @Override
    public CompletionStage<Void> streamFrom(String stream) {
        return streams.start(stream);
    }

    @Override
    public void stopStream(String stream) {
        presence.streamStopped(stream);
        streams.stop(stream);
    }

    @Override
    public void stopAllStreams() {
        streams.names().forEach(this::stopStream);
    }

    @Override
    public CompletionStage<Delivery> transmit(Object value) {
        Content content = Content.of(Message.of(value));
        context.server().sessions().settings().requireLegalSize(content.payload());
        if (state.get() == State.CLOSED) {
            return CompletableFuture.completedFuture(Delivery.CLOSED);
        }
        CompletableFuture<Delivery> delivery = new CompletableFuture<>();
        handler.send(
                QueuePolicy.DATA,
                Reply.data(identifier, content.asJson()),
                SendCallback.completing(delivery, context.server().completions()));
        return delivery;
    }

    @Override
    public void set(String key, @Nullable Object value) {
        store(key, value == null ? null : Json.write(value));
    }

    /** Stores a value for a restore, or removes it if the text is null. Returns the previous value. */
    @Nullable
    String store(String key, @Nullable String text) {
        String before = text == null ? values.remove(key) : values.put(key, text);
        handler.changed();
        return before;
    }

    Optional<String> stored(String key) {
        return Optional.ofNullable(values.get(key));
    }

    @Override
    public <T> Optional<T> get(String key, Class<T> type) {
        return stored(key).map(json -> Json.read(json, type));
    }

    @Override
    public void allowWhispers(String stream) {
        whisperTo(TopicSelector.requireName(stream));
    }

    /** Sets the stream that the client's whispers go to. Null forbids whispers. */
    void whisperTo(@Nullable String stream) {
        whisperStream = stream;
        handler.changed();
    }

    @Override
    public void allowPresence(String stream) {
        presence.allow(TopicSelector.requireName(stream), null);
    }

    @Override
    public void allowPresence(String stream, String memberId) {
        presence.allow(TopicSelector.requireName(stream), TopicSelector.requireName(memberId));
    }

    @Override
    public CompletionStage<Void> join(@Nullable Object info) {
        if (state.get() == State.CLOSED || state.get() == State.REJECTED) {
            return OrderedCommands.DONE;
        }
        String stream = streams.onlyName()
                .orElseThrow(() -> new IllegalStateException("Name the stream to join, unless there is exactly one"));
        return join(stream, context.hub().presence().memberIdOf(session()), info);
    }

    @Override
    public CompletionStage<Void> join(String stream, String memberId, @Nullable Object info) {
        SavedSession.JoinedMember member = new SavedSession.JoinedMember(
                TopicSelector.requireName(stream), TopicSelector.requireName(memberId), Json.write(info));
        return presence.join(member, streams.ready());
    }

    @Override
    public CompletionStage<Void> leave() {
        return presence.leave();
    }
}
