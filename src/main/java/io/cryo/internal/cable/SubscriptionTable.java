package io.cryo.internal.cable;

import io.cryo.internal.cable.codec.HistoryRequest;
import io.cryo.internal.cable.codec.Reply;
import io.cryo.internal.json.Json;
import io.cryo.internal.session.OrderedCommands;
import io.cryo.internal.session.SessionEnd;
import io.cryo.internal.util.Log;
import jakarta.json.JsonObject;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;

/** One connection's subscriptions. They begin and end in its session's callbacks, and may be read from any thread. */
final class SubscriptionTable {
    static final int MAX_IDENTIFIER_LENGTH = 8192;

    private static final Log LOG = Log.of(SubscriptionTable.class);
    static final int MAX_SAVED_LENGTH = 16_384;
    /** Roughly the heap bytes that a subscription takes in addition to its identifier. */
    private static final int OVERHEAD = 1024;

    private final CableContext context;
    private final CableHandler handler;
    private final UnansweredSubscribes unanswered;

    // Guarded by this.
    private final Map<String, ChannelSubscription> byIdentifier = new LinkedHashMap<>(2);
    private long heldBytes;

    SubscriptionTable(CableContext context, CableHandler handler) {
        this.context = context;
        this.handler = handler;
        unanswered = new UnansweredSubscribes(handler);
    }

    UnansweredSubscribes unanswered() {
        return unanswered;
    }

    synchronized Optional<ChannelSubscription> find(String identifier) {
        return Optional.ofNullable(byIdentifier.get(identifier));
    }

    synchronized List<ChannelSubscription> all() {
        return List.copyOf(byIdentifier.values());
    }

    synchronized int count() {
        return byIdentifier.size();
    }

    synchronized long heldBytes() {
        return heldBytes;
    }

    /** Confirms or rejects a subscribe. The stage completes when its history request and its join are handled too. */
    CompletionStage<?> subscribe(String identifier, HistoryRequest history, Optional<JsonObject> presence) {
        try {
            JsonObject params = paramsOf(identifier);
            Channel channel = channelFor(params);
            Function<Channel, CompletionStage<?>> start = ready -> start(identifier, params, ready, history, presence);
            return channel instanceof RemoteChannel remote
                    ? remote.ask(context, handler, identifier, start)
                    : start.apply(channel);
        } catch (CommandRejectedException rejection) {
            sendRejection(identifier, rejection.reason());
            return OrderedCommands.DONE;
        }
    }

    private CompletionStage<?> start(
            String identifier,
            JsonObject params,
            Channel channel,
            HistoryRequest history,
            Optional<JsonObject> presence) {
        ChannelSubscription subscription;
        try {
            subscription = open(identifier, params, channel, Optional.empty());
        } catch (CommandRejectedException rejection) {
            sendRejection(identifier, rejection.reason());
            return OrderedCommands.DONE;
        }
        return subscription.confirm(history).thenCompose(confirmed -> join(subscription, presence));
    }

    private CompletionStage<Void> join(ChannelSubscription subscription, Optional<JsonObject> presence) {
        try {
            return presence.isPresent() ? subscription.presence().joinAsClient(presence.get()) : subscription.settled();
        } catch (CommandRejectedException rejection) {
            context.meters().ignored(rejection.reason());
            return subscription.settled();
        }
    }

    /**
     * Restores the subscriptions that their channels still accept, with their messages held back, and returns their
     * identifiers. The client subscribes to the others again.
     */
    List<String> restore(List<SavedSession.SubscriptionState> saved) {
        List<String> restored = new ArrayList<>();
        for (SavedSession.SubscriptionState each : saved) {
            try {
                JsonObject params = paramsOf(each.identifier());
                open(each.identifier(), params, channelFor(params), Optional.of(each));
                restored.add(each.identifier());
            } catch (CommandRejectedException rejection) {
                LOG.debug(() -> "Did not restore a subscription: " + rejection.reason());
            }
        }
        return restored;
    }

    CompletionStage<Void> stopWaitingForHistory() {
        all().forEach(subscription -> subscription.streams().goLive());
        return OrderedCommands.DONE;
    }

    /**
     * Returns as many subscriptions as fit the size limit, which keeps a client from filling the broker. After a
     * restore the client subscribes to the others again.
     */
    List<SavedSession.SubscriptionState> saved() {
        List<SavedSession.SubscriptionState> withinSizeLimit = new ArrayList<>();
        long room = MAX_SAVED_LENGTH;
        for (ChannelSubscription each : all()) {
            SavedSession.SubscriptionState saved = each.saved().orElse(null);
            if (saved != null && saved.approximateLength() <= room) {
                room -= saved.approximateLength();
                withinSizeLimit.add(saved);
            }
        }
        return withinSizeLimit;
    }

    private static JsonObject paramsOf(String identifier) throws CommandRejectedException {
        return Optional.of(identifier)
                .filter(text -> text.length() <= MAX_IDENTIFIER_LENGTH)
                .flatMap(Json::parseObject)
                .orElseThrow(() -> new CommandRejectedException("its identifier is too long, or not a JSON object"));
    }

    /** Finds the channel for a new subscription. Throws if there is none, or if the connection has too many. */
    private Channel channelFor(JsonObject params) throws CommandRejectedException {
        if (count() >= context.settings().maxSubscriptions()) {
            throw new CommandRejectedException("the connection has cryo.cable.max-subscriptions already");
        }
        return context.channels()
                .find(params)
                .orElseThrow(() -> new CommandRejectedException("no channel has that name"));
    }

    private ChannelSubscription open(
            String identifier, JsonObject params, Channel channel, Optional<SavedSession.SubscriptionState> saved)
            throws CommandRejectedException {
        ChannelSubscription subscription = new ChannelSubscription(context, handler, identifier, channel);
        subscription.open(params, saved);
        synchronized (this) {
            byIdentifier.put(identifier, subscription);
        }
        account(subscription, 1);
        context.server().budget().enforce();
        return subscription;
    }

    /** Ends a subscription that the application no longer wants. */
    CompletionStage<Void> revoke(ChannelSubscription subscription) {
        if (close(subscription)) {
            sendRejection(subscription.identifier(), "the channel ended it");
            if (handler.dialect().isEventStream() && count() == 0) {
                handler.session().close(SessionEnd.NORMAL);
            }
        }
        return OrderedCommands.DONE;
    }

    private void sendRejection(String identifier, String why) {
        context.meters().rejected(handler.session(), identifier, why);
        handler.send(Reply.rejection(identifier));
    }

    /** Ends a subscription, and returns whether it was still open. */
    boolean close(ChannelSubscription subscription) {
        synchronized (this) {
            if (!byIdentifier.remove(subscription.identifier(), subscription)) {
                return false;
            }
        }
        account(subscription, -1);
        subscription.close();
        return true;
    }

    void closeAll() {
        all().forEach(this::close);
    }

    private void account(ChannelSubscription subscription, int change) {
        // The identifier is held as text, and again escaped in the head of the broadcasts.
        long bytes = change * (OVERHEAD + 4L * subscription.identifier().length());
        synchronized (this) {
            heldBytes += bytes;
        }
        context.server().budget().charge(bytes);
        context.meters().subscriptions.add(change);
        handler.changed();
    }
}
