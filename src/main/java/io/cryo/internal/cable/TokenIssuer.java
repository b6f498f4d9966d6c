package io.cryo.internal.cable;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.crypto.MACSigner;
import com.nimbusds.jwt.JWTClaimNames;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import io.cryo.Identity;
import io.cryo.internal.auth.jwt.JwtValidator;
import io.cryo.internal.config.Settings;
import io.cryo.internal.feature.ServerContext;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/** Issues the tokens that {@link JwtValidator} accepts under the same settings. Immutable. */
final class TokenIssuer {
    private final ServerContext server;
    private final Optional<String> issuer;
    private final List<String> audiences;
    private final String rolesClaim;

    TokenIssuer(ServerContext server) {
        this.server = server;
        Settings settings = server.settings();
        issuer = settings.text("cryo.jwt.issuer");
        audiences = settings.list("cryo.jwt.audience");
        rolesClaim = settings.text("cryo.jwt.roles-claim").orElse("roles");
    }

    String issue(Identity identity, Duration validFor) {
        String secret = server.secret().orElseThrow(() -> new IllegalStateException("Set cryo.secret to issue tokens"));
        if (identity.name().isEmpty()) {
            throw new IllegalArgumentException("A token must name its user");
        }
        SignedJWT token = new SignedJWT(new JWSHeader(JWSAlgorithm.HS256), claims(identity, validFor));
        try {
            token.sign(new MACSigner(JwtValidator.hmacKey(secret)));
        } catch (JOSEException failure) {
            throw new IllegalStateException("Could not sign a token", failure);
        }
        return token.serialize();
    }

    private JWTClaimsSet claims(Identity identity, Duration validFor) {
        JWTClaimsSet.Builder claims = new JWTClaimsSet.Builder();
        identity.attributes().forEach((name, value) -> {
            // An identity from a token has that token's exp, iss and so on as attributes, which must not be copied.
            if (!JWTClaimsSet.getRegisteredNames().contains(name)) {
                claims.claim(name, value);
            }
        });
        Instant now = server.timers().now();
        return claims.subject(identity.name())
                .claim(rolesClaim, identity.roles().stream().sorted().toList())
                .claim(JWTClaimNames.ISSUED_AT, now.getEpochSecond())
                .claim(JWTClaimNames.EXPIRATION_TIME, now.plus(validFor).getEpochSecond())
                .issuer(issuer.orElse(null))
                .audience(audiences.isEmpty() ? null : audiences)
                .build();
    }
}
