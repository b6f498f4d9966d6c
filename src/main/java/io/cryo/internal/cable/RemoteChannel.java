package io.cryo.internal.cable;

import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.cable.codec.CableCommand;
import io.cryo.internal.cable.codec.Reply;
import io.cryo.internal.cable.rpc.RpcReply;
import io.cryo.internal.json.Json;
import io.cryo.internal.session.OrderedCommands;
import io.cryo.internal.topic.TopicHub;
import io.cryo.internal.util.ThrottledWarning;
import io.cryo.topic.TopicException;
import jakarta.json.JsonObject;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import java.util.logging.Handler;
import org.jspecify.annotations.Nullable;

/**
 * A channel of the AnyCable back end. The back end is asked first, and the subscription is then opened with its answer
 * like any other, so remote channels share the code for streams, history, presence and restoring with Java channels.
 *
 * @param accepted the answer to the subscribe call; null before that call, and for a restore
 */
record RemoteChannel(boolean takesOnlyBroadcasts, @Nullable RpcReply accepted) implements Channel {
    private static final String WHISPER_STREAM = "$w";
    private static final String PRESENCE_STREAM = "$p";

    /**
     * Asks the back end about a subscription. It is opened if the back end accepts, rejected if the back end refuses,
     * and left unanswered if the call fails.
     *
     * @param start opens the subscription with the given channel, in a callback of the session
     */
    CompletionStage<?> ask(
            CableContext context,
            CableHandler handler,
            String identifier,
            Function<Channel, CompletionStage<?>> start) {
        if (!handler.session().isOpen()) {
            return OrderedCommands.DONE;
        }
        return call(handler, CableCommand.Kind.SUBSCRIBE, identifier, "", answer -> {
            RpcReply.Status status = answer.map(RpcReply::status).orElse(RpcReply.Status.ERROR);
            if (status == RpcReply.Status.ERROR) {
                handler.subscriptions().unanswered().add(identifier, answer.isEmpty());
                return OrderedCommands.DONE;
            }
            handler.subscriptions().unanswered().remove(identifier);
            if (status == RpcReply.Status.SUCCESS) {
                return start.apply(new RemoteChannel(takesOnlyBroadcasts, answer.get()));
            }
            context.meters().rejected(handler.session(), identifier, "the back end at cryo.cable.rpc-url rejected it");
            transmit(handler, answer.get(), Reply.rejection(identifier));
            return OrderedCommands.DONE;
        });
    }

    /**
     * Calls the back end. The function runs in a callback of the session, so it never runs if the session has ended.
     */
    private static CompletionStage<?> call(
            CableHandler handler,
            CableCommand.Kind kind,
            String identifier,
            String data,
            Function<Optional<RpcReply>, CompletionStage<?>> onReply) {
        return handler.remote()
                .command(kind, identifier, data)
                .thenComposeAsync(onReply::apply, task -> handler.session().submit(task));
    }

    /**
     * Sends the frames of a reply, and closes the connection if the reply asks for that.
     *
     * @param verdict our confirmation or rejection, which replaces the back end's own or else is sent last
     */
    private static void transmit(CableHandler handler, RpcReply reply, @Nullable Reply verdict) {
        List<Reply> frames = handler.remote().backEnd().framesOf(reply);
        Reply unsentVerdict = verdict;
        for (Reply frame : frames) {
            if (unsentVerdict != null
                    && frame.type() == unsentVerdict.type()
                    && Objects.equals(frame.identifier(), unsentVerdict.identifier())) {
                handler.send(unsentVerdict.replacing(frame));
                unsentVerdict = null;
            } else if (frame.type() != Reply.Type.DISCONNECT || !reply.disconnect()) {
                handler.send(frame);
            }
        }
        if (reply.disconnect()) {
            handler.close(DisconnectNotice.findIn(frames)
                    .orElseGet(() -> DisconnectNotice.of(DisconnectNotice.REMOTE_RECONNECT)));
        } else if (unsentVerdict != null) {
            handler.send(unsentVerdict);
        }
    }

    @Override
    public Handler open(ChannelSubscription subscription, JsonObject params) {
        return new RemoteHandler(subscription, accepted);
    }

    @Override
    public boolean isRestorable() {
        return true;
    }

    private static final class RemoteHandler implements Handler {
        private final ChannelSubscription subscription;
        private final CableHandler handler;

        /** The answer to the subscribe call. It is kept only until its frames have been sent. */
        private volatile @Nullable RpcReply accepted;

        RemoteHandler(ChannelSubscription subscription, @Nullable RpcReply accepted) {
            this.subscription = subscription;
            this.accepted = accepted;
            handler = subscription.handler();
        }

        @Override
        public void subscribe(JsonObject params) throws CommandRejectedException {
            if (!apply(Objects.requireNonNull(accepted))) {
                throw new CommandRejectedException("the back end's reply could not be honoured");
            }
        }

        @Override
        public void confirm(CableHandler client, Reply confirmation) {
            RpcReply reply = Objects.requireNonNull(accepted);
            accepted = null;
            transmit(client, reply, confirmation);
        }

        @Override
        public void restore(SavedSession.SubscriptionState saved) throws CommandRejectedException {
            if (!handler.remote().restore(subscription.identifier(), saved.values())) {
                throw new CommandRejectedException("its state is too large");
            }
            subscription.adopt(saved);
        }

        @Override
        public CompletionStage<?> perform(String action, JsonObject data, String dataText) {
            subscription.setStateIsChanging(true);
            return call(handler, CableCommand.Kind.MESSAGE, subscription.identifier(), dataText, answer -> {
                RpcReply reply = answer.filter(given -> given.status() != RpcReply.Status.ERROR)
                        .orElse(null);
                if (reply != null && !apply(reply)) {
                    subscription.reject();
                }
                subscription.setStateIsChanging(false);
                return reply == null
                        ? OrderedCommands.DONE
                        : subscription.streams().ready().thenRun(() -> transmit(handler, reply, null));
            });
        }

        /** Applies a reply's changes to streams, state and presence. Returns false if one of them is invalid. */
        private boolean apply(RpcReply reply) {
            try {
                changeStreams(reply.streams());
                reply.subscriptionState().forEach(this::changeState);
                reply.presence().ifPresent(this::changePresence);
                return true;
            } catch (IllegalArgumentException | TopicException unusable) {
                handler.remote()
                        .backEnd()
                        .unusable
                        .warn(
                                "A subscription is rejected, as a stream or member that the back end named cannot be used: "
                                        + unusable.getMessage());
                return false;
            }
        }

        /** Stops and starts streams. One that a reply both stops and starts keeps running, so no message is missed. */
        private void changeStreams(RpcReply.StreamChanges changes) {
            Set<String> started = Set.copyOf(changes.started());
            (changes.stopAll() ? subscription.streams().names() : changes.stopped())
                    .stream().filter(stream -> !started.contains(stream)).forEach(subscription::stopStream);
            changes.started().forEach(subscription::streamFrom);
        }

        private void changeState(String key, String change) {
            String value = change.isEmpty() ? null : change;
            String before = subscription.store(key, value);
            if (key.equals(WHISPER_STREAM)) {
                subscription.whisperTo(value == null ? null : TopicSelector.requireName(value));
            } else if (key.equals(PRESENCE_STREAM) && !Objects.equals(before, value)) {
                if (before != null) {
                    subscription.presence().withdraw(before);
                }
                if (value != null) {
                    subscription.allowPresence(value);
                }
            }
        }

        private void changePresence(RpcReply.PresenceChange change) {
            if (!change.joins()) {
                subscription.leave();
                return;
            }
            ThrottledWarning warning = handler.remote().backEnd().unusable;
            Optional<String> stream = subscription.stored(PRESENCE_STREAM);
            if (stream.isEmpty()) {
                warning.warn("The back end asked for a join, but has set no presence stream ($p) for the subscription");
                return;
            }
            String info = change.info();
            String json = info.isEmpty()
                    ? "null"
                    : Json.parse(info).map(Json::serialize).orElseGet(() -> Json.quote(info));
            subscription
                    .join(stream.get(), change.memberId(), new Json.Written(json))
                    .exceptionally(failure -> {
                        warning.warn("A join that the back end asked for failed: "
                                + TopicHub.failureOf(failure).getMessage());
                        return null;
                    });
        }

        /**
         * Reports the unsubscribe. Subscriptions that end with their session are listed in the disconnect call instead.
         */
        @Override
        public void destroy() {
            if (handler.session().isOpen()) {
                call(handler, CableCommand.Kind.UNSUBSCRIBE, subscription.identifier(), "", answer -> {
                    answer.ifPresent(reply -> transmit(handler, reply, null));
                    handler.changed();
                    return OrderedCommands.DONE;
                });
            }
        }
    }
}
