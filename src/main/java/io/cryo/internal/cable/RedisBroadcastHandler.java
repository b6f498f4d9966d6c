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
 * Publishes the broadcasts that one adapter has read from Redis. The sender cannot be told of a mistake, so a bad entry
 * is logged and counted, and the rest of its batch is still published. Used only by the reader's thread.
 */
final class RedisBroadcastHandler implements BroadcastHandler {
    private static final Log LOG = Log.of(RedisBroadcastHandler.class);
    private static final int MAX_IN_PROGRESS = 256;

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

    /** Reports a gap to all subscribers. Users must also reconnect, because a remote disconnect may have been lost. */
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
        List<CompletableFuture<?>> inProgress = new ArrayList<>();
        for (RedisBroadcast broadcast : broadcasts) {
            for (BroadcastParser.Instruction instruction : instructionsIn(broadcast)) {
                if (inProgress.size() == MAX_IN_PROGRESS) {
                    finish(inProgress);
                }
                CompletableFuture<?> started = context.execute(instruction).toCompletableFuture();
                if (started.isCompletedExceptionally()) {
                    // Probably too many publishes are in progress. Wait for them and retry this one before starting any
                    // other, to keep the order.
                    finish(inProgress);
                    context.execute(instruction).toCompletableFuture().join();
                } else {
                    inProgress.add(started);
                }
            }
        }
        finish(inProgress);
    }

    private static void finish(List<CompletableFuture<?>> inProgress) {
        inProgress.forEach(CompletableFuture::join);
        inProgress.clear();
    }

    private List<BroadcastParser.Instruction> instructionsIn(RedisBroadcast broadcast) {
        List<BroadcastParser.Instruction> instructions = new ArrayList<>();
        unlessMalformed(() -> {
            if (broadcast.payload().size() > context.settings().maxBroadcastSize()) {
                throw new IllegalArgumentException("It is larger than cryo.cable.max-broadcast-size");
            }
            String text =
                    Utf8.decode(broadcast.payload()).orElseThrow(() -> new IllegalArgumentException("It is not UTF-8"));
            if (adapter == CableSettings.Adapter.RAILS) {
                instructions.add(withinSizeLimit(
                        railsInstruction(broadcast.channel().substring(railsPrefix.length()), text.strip())));
                return;
            }
            List<JsonValue> entries = BroadcastParser.entriesOf(text);
            for (int at = 0; at < entries.size(); at++) {
                int index = at;
                unlessMalformed(() -> instructions.add(withDedupeKey(
                        withinSizeLimit(BroadcastParser.instruction(entries.get(index))), broadcast, index)));
            }
        });
        return instructions;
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

    private BroadcastParser.Instruction withinSizeLimit(BroadcastParser.Instruction instruction) {
        if (instruction.size() > context.hub().maxMessageSize()) {
            throw new IllegalArgumentException("It is larger than cryo.topics.max-message-size");
        }
        return instruction;
    }

    /** Adds an idempotency key, because an entry of a Redis stream is read again if its reader fails. */
    private static BroadcastParser.Instruction withDedupeKey(
            BroadcastParser.Instruction instruction, RedisBroadcast source, int index) {
        return source.id() != null
                        && instruction instanceof BroadcastParser.Publish publish
                        && publish.publication().key() == null
                ? new BroadcastParser.Publish(
                        publish.publication().withKey("redisx " + source.channel() + " " + source.id() + " " + index))
                : instruction;
    }

    /** Parses a broadcast from Rails, which is the bare message as JSON. Rails' own server also passes on only JSON. */
    private static BroadcastParser.Instruction railsInstruction(String stream, String json) {
        if (!Json.isValid(json)) {
            throw new IllegalArgumentException("The message on " + stream + " is not JSON");
        }
        if (stream.startsWith(UserAliases.RAILS_PREFIX)
                && Json.parse(json).orElse(null) instanceof JsonObject message
                && message.getString("type", "").equals("disconnect")) {
            // Rails before 7.1 sends no reconnect field, and its clients reconnect.
            return new BroadcastParser.DisconnectUser(stream, BroadcastParser.flagAt(message, "reconnect", true));
        }
        return new BroadcastParser.Publish(Publication.stored(stream, BroadcastParser.contentOfJson(json)));
    }
}
