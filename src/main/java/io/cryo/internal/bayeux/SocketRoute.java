package io.cryo.internal.bayeux;

import io.cryo.internal.auth.Gate;
import io.cryo.internal.auth.Refusal;
import io.cryo.internal.http.Request;
import io.cryo.internal.http.Upgrade;
import io.cryo.internal.http.WebSocketRoute;
import io.cryo.internal.session.ReadWindow;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;

/** Accepts a WebSocket before anything is known of its client, whose token comes in the handshake message. */
final class SocketRoute implements WebSocketRoute {
    private final BayeuxContext context;
    private final Router router;

    /** The unfinished messages of all sockets that have no client to charge them to. */
    private final ReadWindow unownedPartials;

    SocketRoute(BayeuxContext context, Router router) {
        this.context = context;
        this.router = router;
        unownedPartials =
                new ReadWindow(Router.MAX_STRANGER_BYTES, context.core().budget(), Optional::empty);
    }

    @Override
    public CompletionStage<Upgrade> admit(Request request) {
        Gate gate = context.core().gate();
        return CompletableFuture.completedFuture(
                gate.origins().allows(request)
                        ? new Upgrade.Accepted(
                                null,
                                context.settings().maxRequestSize(),
                                link -> SocketWire.open(context, router, unownedPartials, request, link))
                        : new Upgrade.Refused(gate.count(Refusal.ORIGIN).response()));
    }
}
