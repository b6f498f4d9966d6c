package io.cryo.internal.server;

import io.cryo.Delivery;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.outbox.QueuePolicy;
import io.cryo.internal.session.outbox.SendCallback;
import io.cryo.internal.transport.Payload;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;

/** Sends one payload to every session that takes plain messages, and tallies how the sends ended. */
final class SessionBroadcast implements SendCallback {
    private final Executor completions;
    private final CompletableFuture<Map<Delivery, Integer>> result = new CompletableFuture<>();

    // Guarded by this.
    private final Map<Delivery, Integer> tally = new EnumMap<>(Delivery.class);
    private int pending;

    private SessionBroadcast(int recipients, Executor completions) {
        this.completions = completions;
        pending = recipients;
    }

    static CompletionStage<Map<Delivery, Integer>> send(ServerContext server, Payload payload) {
        server.sessions().settings().requireLegalSize(payload);
        List<Session> recipients = server.sessions().all().stream()
                .filter(session -> session.isOpen() && session.plainMessaging().isPresent())
                .toList();
        if (recipients.isEmpty()) {
            return CompletableFuture.completedFuture(Map.of());
        }
        SessionBroadcast broadcast = new SessionBroadcast(recipients.size(), server.completions());
        recipients.forEach(session -> session.send(QueuePolicy.DATA, payload, null, broadcast));
        return broadcast.result;
    }

    @Override
    public void ended(Delivery delivery) {
        Map<Delivery, Integer> complete;
        synchronized (this) {
            tally.merge(delivery, 1, Integer::sum);
            if (--pending > 0) {
                return;
            }
            complete = Map.copyOf(tally);
        }
        completions.execute(() -> result.complete(complete));
    }
}
