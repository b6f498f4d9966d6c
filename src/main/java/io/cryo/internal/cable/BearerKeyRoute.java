package io.cryo.internal.cable;

import io.cryo.internal.auth.Authenticator;
import io.cryo.internal.auth.BearerToken;
import io.cryo.internal.auth.SecretDigest;
import io.cryo.internal.http.Exchange;
import io.cryo.internal.http.HttpRoute;
import io.cryo.internal.http.Response;
import java.util.Optional;

/** Passes a request to another route only if it carries the right bearer key. With no key set, it refuses all. */
final class BearerKeyRoute implements HttpRoute {
    private static final Response REFUSAL = Response.text(401, "Send this route's key as Authorization: Bearer <key>\n")
            .withHeader("WWW-Authenticate", "Bearer");

    private final Authenticator authenticator;
    private final String setting;
    private final HttpRoute route;
    private final Optional<SecretDigest> key;

    private BearerKeyRoute(HttpRoute route, Optional<SecretDigest> key, Authenticator authenticator, String setting) {
        this.authenticator = authenticator;
        this.setting = setting;
        this.route = route;
        this.key = key;
    }

    /** Wraps a route, unless it is open to everyone. The log names the setting when a request is refused. */
    static HttpRoute guarding(
            HttpRoute route, Optional<String> key, boolean open, Authenticator authenticator, String setting) {
        return open ? route : new BearerKeyRoute(route, key.map(SecretDigest::of), authenticator, setting);
    }

    @Override
    public void handle(Exchange exchange) {
        if (key.isPresent()
                && key.equals(BearerToken.inHeader(exchange.request()).map(SecretDigest::of))) {
            route.handle(exchange);
        } else {
            authenticator.logRefusal(
                    setting,
                    exchange.request(),
                    "its bearer key is not " + setting + ", whose default comes from cryo.secret");
            exchange.respond(REFUSAL);
        }
    }
}
