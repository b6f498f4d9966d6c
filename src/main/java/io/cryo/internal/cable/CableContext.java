package io.cryo.internal.cable;

import io.cryo.Identity;
import io.cryo.internal.auth.AuthResult;
import io.cryo.internal.auth.BearerToken;
import io.cryo.internal.broker.RandomIds;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.http.Request;
import io.cryo.internal.topic.TopicHub;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;

/** What the Action Cable connections of a node share. */
record CableContext(
        ServerContext server,
        TopicHub hub,
        CableSettings settings,
        ChannelRegistry channels,
        SavedSessionStore savedSessions,
        RemoteDisconnects disconnects,
        Optional<RemoteBackEnd> backEnd,
        CableMeters meters) {
    private static final String TOKEN_SUBPROTOCOL = "anycable-token.";

    /**
     * Checks the client's credentials. If there is a back end, an anonymous client must still pass {@link #connect}.
     */
    CompletionStage<AuthResult> authenticate(Request request) {
        Optional<String> token = tokenOf(request);
        boolean tokenIsOptional = settings.allowAnonymous() || backEnd.isPresent();
        // An Authorization header may be meant for the application rather than for us. So may an AnyCable token, if we
        // have no secret to check it with. Such a token does not refuse a client that needs none.
        boolean mayBeForeign = token.equals(BearerToken.inHeader(request))
                || (backEnd.isPresent() && server.secret().isEmpty());
        return tokenIsOptional && mayBeForeign
                ? server.authenticator().checkOrAnonymous(request, token, true)
                : server.authenticator().check(request, token, true, tokenIsOptional);
    }

    /** Asks the back end, if there is one, whether an authenticated client may connect. The stage never fails. */
    CompletionStage<ConnectResult> connect(Request request, AuthResult.Admitted admitted) {
        String sid = RandomIds.next() + RandomIds.next();
        AuthResult.Admitted effective = settings.closeOnExpiry() ? admitted : withoutExpiry(admitted);
        return backEnd.isPresent()
                ? backEnd.get().connect(sid, request, effective)
                : CompletableFuture.completedFuture(
                        new ConnectResult.Accepted(sid, effective, Optional.empty(), List.of()));
    }

    private static AuthResult.Admitted withoutExpiry(AuthResult.Admitted admitted) {
        Identity identity = admitted.identity();
        if (identity.expiry().isEmpty()) {
            return admitted;
        }
        Identity nameless = identity.isAnonymous() ? Identity.anonymous() : Identity.unnamed();
        Identity copy =
                (identity.name().isEmpty() ? nameless : Identity.named(identity.name())).withRoles(identity.roles());
        for (Map.Entry<String, String> attribute : identity.attributes().entrySet()) {
            copy = copy.withAttribute(attribute.getKey(), attribute.getValue());
        }
        return new AuthResult.Admitted(copy, admitted.credential(), admitted.login());
    }

    /**
     * Finds the token in AnyCable's header, subprotocol or query parameter, in that order, or else as a bearer token.
     */
    Optional<String> tokenOf(Request request) {
        return request.header("X-" + settings.tokenParameter())
                .or(() -> request.subprotocols().stream()
                        .filter(offered -> offered.startsWith(TOKEN_SUBPROTOCOL))
                        .map(offered -> offered.substring(TOKEN_SUBPROTOCOL.length()))
                        .findFirst())
                .or(() -> request.parameter(settings.tokenParameter()))
                .or(() -> BearerToken.of(request));
    }

    /** Publishes a message or disconnects a user for a back end. Instructions take effect in the order of the calls. */
    CompletionStage<?> execute(BroadcastParser.Instruction instruction) {
        return instruction instanceof BroadcastParser.DisconnectUser disconnect
                ? disconnects.request(disconnect.user(), disconnect.reconnect())
                : hub.publish(((BroadcastParser.Publish) instruction).publication());
    }
}
