package io.cryo.internal.cable;

import io.cryo.internal.auth.AuthResult;
import io.cryo.internal.auth.RefusalReason;
import io.cryo.internal.cable.codec.CableDialect;
import io.cryo.internal.http.Request;
import io.cryo.internal.http.Response;
import io.cryo.internal.http.Upgrade;
import io.cryo.internal.http.WebSocketRoute;
import io.cryo.internal.transport.Link;
import io.cryo.internal.transport.LinkListener;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;

/**
 * Accepts or refuses Action Cable's WebSocket upgrade. A client with bad credentials is upgraded and then sent a
 * disconnect message, because clients keep retrying an upgrade that failed.
 */
record CableSocketRoute(CableContext context) implements WebSocketRoute {

    @Override
    public CompletionStage<Upgrade> admit(Request request) {
        Optional<CableDialect> dialect = CableDialect.choose(request.subprotocols());
        if (dialect.isEmpty()) {
            context.server()
                    .authenticator()
                    .logRefusal(
                            "subprotocol",
                            request,
                            "it offers none of the subprotocols " + CableDialect.subprotocols());
            return CompletableFuture.completedFuture(new Upgrade.Refused(
                    Response.text(400, "Offer one of these subprotocols: " + CableDialect.subprotocols() + "\n")));
        }
        return context.authenticate(request).thenApply(verdict -> decide(request, dialect.get(), verdict));
    }

    private Upgrade decide(Request request, CableDialect dialect, AuthResult verdict) {
        Optional<RefusalReason> refusal = verdict instanceof AuthResult.Admitted admitted
                ? context.server()
                        .sessions()
                        .refusalFor(admitted.identity())
                        .map(why -> context.server().authenticator().count(why, request))
                : Optional.of(((AuthResult.Refused) verdict).refusal());
        if (refusal.filter(why -> why.isRetryable() || why.equals(RefusalReason.ORIGIN))
                .isPresent()) {
            return new Upgrade.Refused(refusal.get().response());
        }
        return new Upgrade.Accepted(
                dialect.subprotocol(),
                context.settings().maxCommandSize(),
                link -> open(link, request, dialect, verdict));
    }

    private LinkListener open(Link link, Request request, CableDialect dialect, AuthResult verdict) {
        CableConnection connection = new CableConnection(link, context.server(), dialect.encoding());
        Consumer<RefusalReason> refuse =
                refusal -> connection.refuse(new ConnectResult.Refused(List.of(), DisconnectNotice.of(refusal)));
        if (!(verdict instanceof AuthResult.Admitted admitted)) {
            refuse.accept(((AuthResult.Refused) verdict).refusal());
            return connection;
        }
        // The back end is asked only after the upgrade, because a transport may block a thread until an upgrade is
        // decided.
        if (context.backEnd().isPresent()) {
            connection.bufferUntilConnected(context.server().budget());
        }
        context.connect(request, admitted).thenAccept(result -> {
            if (result instanceof ConnectResult.Accepted accepted) {
                CableHandler.open(context, request, accepted, dialect, refuse).ifPresent(connection::serve);
            } else {
                connection.refuse((ConnectResult.Refused) result);
            }
        });
        return connection;
    }
}
