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
    private final Caller caller;
    private final BayeuxCommand command;
    private final Duration patience;
    private final CompletableFuture<Answer> answer = new CompletableFuture<>();
    private final AtomicBoolean taken = new AtomicBoolean();

    HeldConnect(BayeuxContext context, BayeuxClient client, Caller caller, BayeuxCommand command) {
        this.context = context;
        this.client = client;
        this.caller = caller;
        // Only what the reply echoes is kept, since the rest is no longer counted anywhere.
        this.command = new BayeuxCommand(
                Json.provider().createObjectBuilder(command.echoedFields()).build());
        long timeout = context.settings().timeout().toMillis();
        long asked = caller.mayWait() ? command.number("advice", "timeout").orElse(timeout) : 0;
        patience = Duration.ofMillis(Math.max(0, Math.min(asked, timeout)));
    }

    Duration patience() {
        return patience;
    }

    boolean cameOver(BatchWriter wire) {
        return caller.socket() == wire;
    }

    CompletableFuture<Answer> answer() {
        return answer;
    }

    /** Answers without deliveries, unless it has been answered. */
    void release(JsonObjectWriter advice) {
        if (take()) {
            encode(BayeuxReplies.success(command).add("advice", advice)).thenAccept(answer::complete);
        }
    }

    /** Answers with an error, unless it has been answered. */
    void fail(BayeuxError error) {
        if (take()) {
            encode(context.replies().failure(command, error, client.dialect())).thenAccept(answer::complete);
        }
    }

    @Override
    public long write(List<OutgoingMessage> batch, WriteCallback callback) {
        if (!take()) {
            callback.done(false);
            return 0;
        }
        JsonObjectWriter reply =
                BayeuxReplies.success(command).add("advice", context.replies().retryAfter(Duration.ZERO));
        if (client.acknowledges()) {
            // The count of messages so far, because the client starts by acknowledging batch 0.
            long sent = batch.get(batch.size() - 1).number() + 1;
            reply.add("ext", new JsonObjectWriter().add("ack", sent));
        }
        List<Payload> deliveries = batch.stream().map(OutgoingMessage::payload).toList();
        encode(reply).thenAccept(encoded -> {
            List<Payload> frames = new ArrayList<>(encoded.frames());
            frames.addAll(deliveries);
            answer.complete(new Answer(frames, callback));
        });
        return deliveries.stream().mapToLong(Payload::size).sum();
    }

    private boolean take() {
        if (taken.getAndSet(true)) {
            return false;
        }
        client.downlink().forget(this);
        return true;
    }

    private CompletableFuture<Answer> encode(JsonObjectWriter reply) {
        return context.answer(client.session(), caller, reply);
    }
}
