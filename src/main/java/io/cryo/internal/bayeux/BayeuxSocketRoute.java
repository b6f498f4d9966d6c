package io.cryo.internal.bayeux;

import io.cryo.internal.auth.Authenticator;
import io.cryo.internal.auth.RefusalReason;
import io.cryo.internal.http.Request;
import io.cryo.internal.http.Upgrade;
import io.cryo.internal.http.WebSocketRoute;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;

/** Accepts a Bayeux WebSocket without authenticating it, because the token comes later, in the handshake message. */
record BayeuxSocketRoute(BayeuxContext context, MessageRouter router) implements WebSocketRoute {
    @Override
    public CompletionStage<Upgrade> admit(Request request) {
        Authenticator authenticator = context.server().authenticator();
        return CompletableFuture.completedFuture(
                authenticator.origins().allows(request)
                        ? new Upgrade.Accepted(
                                null,
                                context.settings().maxReadSize(),
                                link -> WebSocketTransport.open(context, router, request, link))
                        : new Upgrade.Refused(authenticator
                                .count(RefusalReason.ORIGIN, request)
                                .response()));
    }
}
