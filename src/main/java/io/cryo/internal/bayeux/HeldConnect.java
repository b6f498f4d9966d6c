package io.cryo.internal.bayeux;

import io.cryo.internal.json.Json;
import io.cryo.internal.json.JsonObjectWriter;
import io.cryo.internal.session.outbox.BatchWriter;
import io.cryo.internal.session.outbox.OutgoingMessage;
import io.cryo.internal.transport.Payload;
import io.cryo.internal.transport.WriteCallback;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;

/** A connect that waits for its one answer. As a wire it is a long poll: good for one write. Thread-safe. */
final class HeldConnect implements BatchWriter {
    private final BayeuxContext context;
    private final BayeuxClient client;
    private final MessageSource source;
    private final BayeuxCommand command;
    private final Duration timeout;
    private final CompletableFuture<EncodedReply> reply = new CompletableFuture<>();
    private final AtomicBoolean taken = new AtomicBoolean();

    HeldConnect(BayeuxContext context, BayeuxClient client, MessageSource source, BayeuxCommand command) {
        this.context = context;
        this.client = client;
        this.source = source;
        // Only what the reply echoes is kept, since the rest is no longer counted anywhere.
        this.command = new BayeuxCommand(
                Json.provider().createObjectBuilder(command.echoedFields()).build());
        long maxMillis = context.settings().timeout().toMillis();
        long asked = source.mayWait() ? command.number("advice", "timeout").orElse(maxMillis) : 0;
        timeout = Duration.ofMillis(Math.max(0, Math.min(asked, maxMillis)));
    }

    Duration timeout() {
        return timeout;
    }

    boolean cameOver(BatchWriter writer) {
        return source.socket() == writer;
    }

    CompletableFuture<EncodedReply> reply() {
        return reply;
    }

    /** Answers without deliveries, unless it has been answered. */
    void answer(JsonObjectWriter advice) {
        if (claim()) {
            encode(BayeuxReplies.success(command).add("advice", advice)).thenAccept(reply::complete);
        }
    }

    /** Answers with an error, unless it has been answered. */
    void fail(BayeuxError error) {
        if (claim()) {
            encode(context.replies().failure(command, error, client.family())).thenAccept(reply::complete);
        }
    }

    @Override
    public long write(List<OutgoingMessage> batch, WriteCallback callback) {
        if (!claim()) {
            callback.done(false);
            return 0;
        }
        JsonObjectWriter json =
                BayeuxReplies.success(command).add("advice", context.replies().retryAfter(Duration.ZERO));
        if (client.acknowledges()) {
            // The count of messages so far, because the client starts by acknowledging batch 0.
            long sent = batch.get(batch.size() - 1).number() + 1;
            json.add("ext", new JsonObjectWriter().add("ack", sent));
        }
        List<Payload> deliveries = batch.stream().map(OutgoingMessage::payload).toList();
        encode(json).thenAccept(encoded -> {
            List<Payload> frames = new ArrayList<>(encoded.frames());
            frames.addAll(deliveries);
            reply.complete(new EncodedReply(frames, callback));
        });
        return deliveries.stream().mapToLong(Payload::size).sum();
    }

    private boolean claim() {
        if (taken.getAndSet(true)) {
            return false;
        }
        client.transports().forget(this);
        return true;
    }

    private CompletableFuture<EncodedReply> encode(JsonObjectWriter json) {
        return context.answer(client.session(), source, json);
    }
}
