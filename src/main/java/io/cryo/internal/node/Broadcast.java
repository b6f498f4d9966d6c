package io.cryo.internal.node;

import io.cryo.Delivery;
import io.cryo.internal.core.Core;
import io.cryo.internal.session.Lane;
import io.cryo.internal.session.Receipt;
import io.cryo.internal.session.Session;
import io.cryo.internal.transport.Payload;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;

/** Sends one payload to every session that takes plain messages, and tallies how the sends ended. */
final class Broadcast implements Receipt {
    private final Executor completions;
    private final CompletableFuture<Map<Delivery, Integer>> result = new CompletableFuture<>();

    // Guarded by this.
    private final Map<Delivery, Integer> tally = new EnumMap<>(Delivery.class);
    private int pending;

    private Broadcast(int recipients, Executor completions) {
        this.completions = completions;
        pending = recipients;
    }

    static CompletionStage<Map<Delivery, Integer>> send(Core core, Payload payload) {
        core.sessions().settings().requireLegalSize(payload);
        List<Session> recipients = core.sessions().all().stream()
                .filter(session -> session.isOpen()
                        && session.peer().message(Lane.DATA, payload).isPresent())
                .toList();
        if (recipients.isEmpty()) {
            return CompletableFuture.completedFuture(Map.of());
        }
        Broadcast broadcast = new Broadcast(recipients.size(), core.completions());
        recipients.forEach(session -> session.send(Lane.DATA, payload, null, broadcast));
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
