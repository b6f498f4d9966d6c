package io.cryo.internal.cable;

import io.cryo.internal.broker.Publication;
import io.cryo.internal.broker.redis.inbound.BroadcastHandler;
import io.cryo.internal.broker.redis.inbound.RedisBroadcast;
import io.cryo.internal.config.Settings;
import io.cryo.internal.json.Json;
import io.cryo.internal.transport.Utf8;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.Meters;
import io.cryo.internal.util.ThrottledWarning;
import jakarta.json.JsonObject;
import jakarta.json.JsonValue;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongConsumer;

/**
 * Publishes what one adapter has read from Redis. Its sender cannot be told of a mistake, so a bad entry is logged and
 * counted, and the rest of its batch goes on. Confined to the reader's thread.
 */
final class RedisBroadcastHandler implements BroadcastHandler {
    private static final Log LOG = Log.of(RedisBroadcastHandler.class);
    private static final int MAX_UNDER_WAY = 256;

    private final CableContext context;
    private final CableSettings.Adapter adapter;
    private final String railsPrefix;
    private final LongConsumer read;
    private final LongConsumer dropped;
    private final ThrottledWarning warning;

    RedisBroadcastHandler(CableContext context, CableSettings.Adapter adapter, String railsPrefix) {
        this.context = context;
        this.adapter = adapter;
        this.railsPrefix = railsPrefix;
        Meters meters = context.server().meters();
        String name = Settings.spell(adapter);
        read = meters.counter("cryo.cable.broadcasts.read", "Payloads read from Redis", "adapter", name);
        dropped = meters.counter(
                "cryo.cable.broadcasts.dropped",
                "Broadcasts from Redis that were malformed or too large",
                "adapter",
                name);
        warning = new ThrottledWarning(LOG, context.server().timers());
    }

    /** A remote disconnect may be among what was lost. */
    @Override
    public void missedSome() {
        context.hub()
                .declareGap()
                .thenCompose(declared -> context.disconnects().reconnectAllUsers())
                .toCompletableFuture()
                .join();
    }

    @Override
    public void publish(List<RedisBroadcast> broadcasts) {
        read.accept(broadcasts.size());
        List<CompletableFuture<?>> underWay = new ArrayList<>();
        for (RedisBroadcast broadcast : broadcasts) {
            for (Broadcasts.Order order : ordersIn(broadcast)) {
                if (underWay.size() == MAX_UNDER_WAY) {
                    finish(underWay);
                }
                CompletableFuture<?> started = context.carryOut(order).toCompletableFuture();
                if (started.isCompletedExceptionally()) {
                    // The bound on publishes under way refuses at once. Nothing may overtake this one meanwhile.
                    finish(underWay);
                    context.carryOut(order).toCompletableFuture().join();
                } else {
                    underWay.add(started);
                }
            }
        }
        finish(underWay);
    }

    private static void finish(List<CompletableFuture<?>> underWay) {
        underWay.forEach(CompletableFuture::join);
        underWay.clear();
    }

    private List<Broadcasts.Order> ordersIn(RedisBroadcast broadcast) {
        List<Broadcasts.Order> orders = new ArrayList<>();
        unlessMalformed(() -> {
            if (broadcast.payload().size() > context.settings().maxBroadcastSize()) {
                throw new IllegalArgumentException("It is larger than cryo.cable.max-broadcast-size");
            }
            String text =
                    Utf8.decode(broadcast.payload()).orElseThrow(() -> new IllegalArgumentException("It is not UTF-8"));
            if (adapter == CableSettings.Adapter.RAILS) {
                orders.add(fitting(railsOrder(broadcast.channel().substring(railsPrefix.length()), text.strip())));
                return;
            }
            List<JsonValue> entries = Broadcasts.entriesOf(text);
            for (int at = 0; at < entries.size(); at++) {
                int index = at;
                unlessMalformed(
                        () -> orders.add(keyed(fitting(Broadcasts.order(entries.get(index))), broadcast, index)));
            }
        });
        return orders;
    }

    private void unlessMalformed(Runnable reading) {
        try {
            reading.run();
        } catch (IllegalArgumentException malformed) {
            dropped.accept(1);
            warning.warn(
                    "Dropped a broadcast of the " + Settings.spell(adapter) + " adapter: " + malformed.getMessage());
        }
    }

    private Broadcasts.Order fitting(Broadcasts.Order order) {
        if (order.size() > context.hub().maxMessageSize()) {
            throw new IllegalArgumentException("It is larger than cryo.topics.max-message-size");
        }
        return order;
    }

    /** A stream's entry is read again if its reader fails, and the key then keeps it from being published twice. */
    private static Broadcasts.Order keyed(Broadcasts.Order order, RedisBroadcast source, int index) {
        return source.id() != null
                        && order instanceof Broadcasts.Publish publish
                        && publish.publication().key() == null
                ? new Broadcasts.Publish(
                        publish.publication().withKey("redisx " + source.channel() + " " + source.id() + " " + index))
                : order;
    }

    /** Rails sends the message alone, as JSON. Its own server passes on nothing else either. */
    private static Broadcasts.Order railsOrder(String stream, String json) {
        if (!Json.isValid(json)) {
            throw new IllegalArgumentException("The message on " + stream + " is not JSON");
        }
        if (stream.startsWith(UserNames.RAILS_PREFIX)
                && Json.parse(json).orElse(null) instanceof JsonObject message
                && message.getString("type", "").equals("disconnect")) {
            // Before Rails 7.1 there is no such field, and the client comes back.
            return new Broadcasts.Disconnect(stream, Broadcasts.flagAt(message, "reconnect", true));
        }
        return new Broadcasts.Publish(Publication.stored(stream, Broadcasts.contentOfJson(json)));
    }
}
