package io.cryo.internal.cable;

import io.cryo.internal.auth.BearerToken;
import io.cryo.internal.auth.Verdict;
import io.cryo.internal.core.Core;
import io.cryo.internal.http.Request;
import io.cryo.internal.topic.TopicHub;
import java.util.Optional;
import java.util.concurrent.CompletionStage;

/** What the Action Cable connections of a node share. */
record CableContext(
        Core core, TopicHub hub, CableSettings settings, Channels channels, Restores restores, CableMeters meters) {
    private static final String TOKEN_SUBPROTOCOL = "anycable-token.";

    CompletionStage<Verdict> authenticate(Request request) {
        return core.gate().check(request, tokenOf(request), true, settings.allowAnonymous());
    }

    /** AnyCable's three carriers, the strongest first, and then those of the other protocols. */
    Optional<String> tokenOf(Request request) {
        return request.header("X-" + settings.tokenParameter())
                .or(() -> request.subprotocols().stream()
                        .filter(offered -> offered.startsWith(TOKEN_SUBPROTOCOL))
                        .map(offered -> offered.substring(TOKEN_SUBPROTOCOL.length()))
                        .findFirst())
                .or(() -> request.parameter(settings.tokenParameter()))
                .or(() -> BearerToken.of(request));
    }
}
