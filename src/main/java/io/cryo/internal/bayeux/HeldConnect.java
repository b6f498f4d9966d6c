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

/**
 * A {@code /meta/connect} message that waits for its reply. As a {@link BatchWriter} it is a long poll: it takes one
 * batch of deliveries, and sends them with the reply. Thread-safe.
 */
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
        // Keep only the fields that the reply repeats, because a held connect is not charged to any memory limit.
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

    /** Answers without deliveries, unless the connect has been answered already. */
    void answer(JsonObjectWriter advice) {
        if (claim()) {
            encode(BayeuxReplies.success(command).add("advice", advice)).thenAccept(reply::complete);
        }
    }

    /** Answers with an error, unless the connect has been answered already. */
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
            // Batch ids must start above 0, which the client acknowledges at first, so the id is the message count.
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
