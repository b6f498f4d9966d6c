package io.cryo.internal.cable;

import io.cryo.internal.auth.Refusal;
import io.cryo.internal.auth.Verdict;
import io.cryo.internal.cable.wire.Dialect;
import io.cryo.internal.http.Request;
import io.cryo.internal.http.Response;
import io.cryo.internal.http.Upgrade;
import io.cryo.internal.http.WebSocketRoute;
import io.cryo.internal.transport.Link;
import io.cryo.internal.transport.LinkListener;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;

/**
 * Decides on an upgrade. A client retries an upgrade that failed, so one whose credentials are refused is upgraded and
 * then told.
 */
final class SocketRoute implements WebSocketRoute {
    private final CableContext context;

    SocketRoute(CableContext context) {
        this.context = context;
    }

    @Override
    public CompletionStage<Upgrade> admit(Request request) {
        Optional<Dialect> dialect = Dialect.choose(request.subprotocols());
        if (dialect.isEmpty()) {
            return CompletableFuture.completedFuture(new Upgrade.Refused(
                    Response.text(400, "Offer one of these subprotocols: " + Dialect.subprotocols() + "\n")));
        }
        return context.authenticate(request).thenApply(verdict -> decide(request, dialect.get(), verdict));
    }

    private Upgrade decide(Request request, Dialect dialect, Verdict verdict) {
        Optional<Refusal> refusal = verdict instanceof Verdict.Admitted admitted
                ? context.core()
                        .sessions()
                        .refusalFor(admitted.identity())
                        .map(context.core().gate()::count)
                : Optional.of(((Verdict.Refused) verdict).refusal());
        if (refusal.filter(why -> why.isRetryable() || why == Refusal.ORIGIN).isPresent()) {
            return new Upgrade.Refused(refusal.get().response());
        }
        return new Upgrade.Accepted(
                dialect.subprotocol(),
                context.settings().maxCommandSize(),
                link -> open(link, request, dialect, verdict));
    }

    private LinkListener open(Link link, Request request, Dialect dialect, Verdict verdict) {
        CableConnection connection = new CableConnection(link, context.core(), dialect.encoding());
        if (verdict instanceof Verdict.Admitted admitted) {
            CablePeer.open(context, request, admitted, dialect, refusal -> connection.close(Farewell.of(refusal)))
                    .ifPresent(connection::serve);
        } else {
            connection.close(Farewell.of(((Verdict.Refused) verdict).refusal()));
        }
        return connection;
    }
}
