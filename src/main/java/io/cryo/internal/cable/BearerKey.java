package io.cryo.internal.cable;

import io.cryo.internal.auth.Authenticator;
import io.cryo.internal.auth.BearerToken;
import io.cryo.internal.auth.SecretDigest;
import io.cryo.internal.http.Exchange;
import io.cryo.internal.http.HttpRoute;
import io.cryo.internal.http.Response;
import java.util.Optional;

/**
 * The key that a request must carry as its bearer token to reach a route.
 *
 * @param setting the key's setting, which the log names when a request is refused
 * @param key empty if no key is set, in which case every request is refused
 * @param open whether the routes are open to everyone, so that no key is asked for
 */
record BearerKey(String setting, Optional<SecretDigest> key, boolean open, Authenticator authenticator) {
    private static final Response REFUSAL = Response.text(401, "Send this route's key as Authorization: Bearer <key>\n")
            .withHeader("WWW-Authenticate", "Bearer");

    HttpRoute guard(HttpRoute route) {
        return open ? route : exchange -> check(exchange, route);
    }

    private void check(Exchange exchange, HttpRoute route) {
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
