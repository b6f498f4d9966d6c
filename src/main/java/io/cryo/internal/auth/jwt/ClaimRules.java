package io.cryo.internal.auth.jwt;

import com.nimbusds.jose.JWSHeader;
import io.cryo.Identity;
import io.cryo.internal.auth.TokenDeclinedException;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * The rules that the claims of a signed token must meet, and the claims that name its user and roles.
 *
 * @param required the claims that must be there besides a name
 * @param maxAge zero for no limit
 */
record ClaimRules(
        Expected issuer,
        Expected audience,
        List<String> required,
        Duration maxAge,
        List<String> nameClaims,
        List<String> rolesClaims,
        Duration clockSkew) {
    /** Explicit types other than these mark a token for another purpose, such as a logout or a proof of possession. */
    private static final Pattern OTHER_PURPOSE =
            Pattern.compile("(?i)(?!(application/)?(at|id_token)\\+jwt$).*\\+(sd-)?jwt");
    /** Values of the claim {@code typ} by which Keycloak marks tokens that are not for logging in. */
    private static final Set<String> OTHER_KINDS = Set.of("Refresh", "Offline", "Logout");

    /** A check that one of the claims has one of the values. With no values, nothing is checked. */
    record Expected(String setting, List<String> claims, List<String> values) {
        void check(Claims token) {
            List<String> found = claims.stream()
                    .flatMap(claim -> token.texts(claim).stream())
                    .toList();
            if (!values.isEmpty() && Collections.disjoint(values, found)) {
                String names = String.join(" or ", claims);
                throw new TokenDeclinedException(
                        found.isEmpty()
                                ? "it has no " + names + ", which " + setting + " asks for"
                                : "its " + names + " " + found + " is not in " + setting);
            }
        }
    }

    /**
     * Returns the token's identity, or throws {@link TokenDeclinedException} with the reason. Expiry is not checked
     * here but by the {@code Authenticator}, which can tell the client that its token has expired.
     */
    Identity identify(JWSHeader header, Claims claims, Instant now) {
        requireLogin(header, claims);
        issuer.check(claims);
        audience.check(claims);
        for (String claim : required) {
            if (claims.all().get(claim) == null) {
                throw new TokenDeclinedException("it has no " + claim + ", which MicroProfile JWT asks for");
            }
        }
        if (claims.time("nbf")
                .filter(start -> start.isAfter(now.plus(clockSkew)))
                .isPresent()) {
            throw new TokenDeclinedException("its nbf is further in the future than cryo.jwt.clock-skew allows");
        }
        Optional<Instant> issued = claims.time("iat");
        if (!maxAge.isZero()
                && issued.filter(time -> time.plus(maxAge).plus(clockSkew).isBefore(now))
                        .isPresent()) {
            throw new TokenDeclinedException("it is older than mp.jwt.verify.token.age");
        }
        // A token must name someone, or a Bayeux channel signature under the same secret would pass as a login.
        String name = nameClaims.stream()
                .flatMap(claim -> claims.texts(claim).stream())
                .findFirst()
                .orElseThrow(() ->
                        new TokenDeclinedException("it names no user in " + nameClaims + "; see cryo.jwt.name-claim"));
        Identity identity = claims.addTo(Identity.named(name)
                .withRoles(rolesClaims.stream().flatMap(claims::roles).toList()));
        Identity timed =
                issued.map(time -> identity.withIssuedAt(time, clockSkew)).orElse(identity);
        return claims.time("exp").map(timed::withExpiry).orElse(timed);
    }

    private static void requireLogin(JWSHeader header, Claims claims) {
        if (header.getType() != null
                && OTHER_PURPOSE.matcher(header.getType().getType()).matches()) {
            throw new TokenDeclinedException("its type " + header.getType() + " is not that of a login");
        }
        if (claims.all().get("events") instanceof Map || !Collections.disjoint(OTHER_KINDS, claims.texts("typ"))) {
            throw new TokenDeclinedException("it is a refresh token, or the notice of an event such as a logout");
        }
        if (claims.all().containsKey("cnf")) {
            throw new TokenDeclinedException("its cnf binds it to a key, whose possession Cryo cannot check");
        }
        if (header.getCriticalParams() != null) {
            throw new TokenDeclinedException("its header has the critical parameters " + header.getCriticalParams());
        }
    }
}
