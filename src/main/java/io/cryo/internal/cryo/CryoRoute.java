package io.cryo.internal.cryo;

import io.cryo.internal.auth.AuthResult;
import io.cryo.internal.auth.Authenticator;
import io.cryo.internal.auth.BearerToken;
import io.cryo.internal.auth.RefusalReason;
import io.cryo.internal.cryo.frame.Frame;
import io.cryo.internal.cryo.frame.FrameCodec;
import io.cryo.internal.http.Request;
import io.cryo.internal.http.Upgrade;
import io.cryo.internal.http.WebSocketRoute;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;

/**
 * Accepts or refuses the upgrade request of a Cryo client. Every check that can be made before the upgrade is made
 * here, because existing clients reconnect at once, in a loop, when they are closed after an upgrade.
 */
final class CryoRoute implements WebSocketRoute {

    private final CryoContext context;
    private final Authenticator authenticator;

    CryoRoute(CryoContext context) {
        this.context = context;
        authenticator = context.server().authenticator();
    }

    @Override
    public CompletionStage<Upgrade> admit(Request request) {
        Optional<String> token = BearerToken.of(request).or(() -> BearerToken.inSubprotocols(request));
        Optional<ClientParameters> client = ClientParameters.of(request);
        if (client.isEmpty()) {
            return CompletableFuture.completedFuture(refuse(
                    token.isEmpty() && request.login().isEmpty() ? RefusalReason.NO_TOKEN : CryoRefusals.BAD_SID,
                    request));
        }
        return authenticator
                .check(request, token)
                .thenApply(result -> result instanceof AuthResult.Admitted admitted
                        ? decide(request, client.get(), admitted)
                        : new Upgrade.Refused(
                                ((AuthResult.Refused) result).refusal().response()));
    }

    private Upgrade decide(Request request, ClientParameters client, AuthResult.Admitted admitted) {
        boolean encrypted = client.asksForCale() || context.cale() == CryoContext.CaleMode.REQUIRED;
        if (encrypted && (context.cale() == CryoContext.CaleMode.OFF || !client.isCryo2())) {
            return refuse(CryoRefusals.CALE_MISMATCH, request);
        }
        PendingSession pending =
                new PendingSession(context, authenticator.origins().vetted(request), client, admitted, encrypted);
        Optional<RefusalReason> refusal = pending.refusal();
        if (refusal.isPresent()) {
            return refuse(refusal.get(), request);
        }
        // A very low limit on messages must still leave room for the protocol's own frames.
        int maxPayload = Math.max(context.limits().maxMessageSize(), Frame.StreamStart.MAX_NAME_BYTES);
        return new Upgrade.Accepted(
                ClientParameters.subprotocolFor(request),
                maxPayload + FrameCodec.MAX_OVERHEAD,
                link -> CryoConnection.open(link, pending),
                // Ciphertext does not compress.
                !encrypted);
    }

    private Upgrade refuse(RefusalReason refusal, Request request) {
        return new Upgrade.Refused(authenticator.count(refusal, request).response());
    }
}
