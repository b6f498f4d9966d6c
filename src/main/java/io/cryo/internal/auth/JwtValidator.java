package io.cryo.internal.auth;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.KeySourceException;
import com.nimbusds.jose.crypto.factories.DefaultJWSVerifierFactory;
import com.nimbusds.jose.jwk.source.JWKSourceBuilder;
import com.nimbusds.jose.jwk.source.RateLimitReachedException;
import com.nimbusds.jose.proc.JWSKeySelector;
import com.nimbusds.jose.proc.JWSVerificationKeySelector;
import com.nimbusds.jose.proc.SecurityContext;
import com.nimbusds.jose.util.DefaultResourceRetriever;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import io.cryo.ConnectRequest;
import io.cryo.Identity;
import io.cryo.IdentityValidator;
import io.cryo.internal.config.PemFile;
import io.cryo.internal.config.SettingException;
import io.cryo.internal.config.Settings;
import io.cryo.internal.runtime.Timers;
import java.net.MalformedURLException;
import java.net.URI;
import java.net.URL;
import java.security.Key;
import java.text.ParseException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.regex.Pattern;
import javax.crypto.SecretKey;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/** The built-in validator of signed JSON Web Tokens. Any token that is not a good one is left to the next validator. */
public final class JwtValidator implements IdentityValidator {
    private static final Duration ISSUER_CLOCK_SKEW = Duration.ofSeconds(30);
    private static final int HMAC_BLOCK_BYTES = 64;
    private static final int JWKS_TIMEOUT_MILLIS = 1500;
    private static final int JWKS_MAX_BYTES = 256 << 10;
    private static final Set<String> LOOPBACK = Set.of("localhost", "127.0.0.1", "[::1]");

    private final List<JWSKeySelector<SecurityContext>> keys;
    private final Optional<String> issuer;
    private final List<String> audiences;
    private final List<String> rolesClaims;
    private final Timers timers;

    private JwtValidator(Settings settings, List<JWSKeySelector<SecurityContext>> keys, Timers timers) {
        this.keys = keys;
        this.timers = timers;
        issuer = settings.text("cryo.jwt.issuer");
        audiences = settings.list("cryo.jwt.audience");
        rolesClaims = settings.text("cryo.jwt.roles-claim").map(List::of).orElse(List.of("roles", "groups"));
    }

    /** The validator, if the settings give it a key. */
    public static Optional<IdentityValidator> configured(Settings settings, Optional<String> secret, Timers timers) {
        List<JWSKeySelector<SecurityContext>> keys = new ArrayList<>();
        secret.map(JwtValidator::hmacKey).ifPresent(key -> keys.add(only(key, JWSAlgorithm.Family.HMAC_SHA)));
        PemFile.ifSet(settings, "cryo.jwt.public-key")
                .ifPresent(pem -> keys.add(only(pem.publicKey(), JWSAlgorithm.Family.SIGNATURE)));
        settings.text("cryo.jwt.jwks-url").ifPresent(url -> keys.add(published(jwksUrl(url))));
        if (keys.isEmpty()) {
            settings.notApplicable(
                    "it needs cryo.secret, cryo.jwt.public-key or cryo.jwt.jwks-url",
                    "cryo.jwt.issuer",
                    "cryo.jwt.audience",
                    "cryo.jwt.roles-claim");
            return Optional.empty();
        }
        return Optional.of(new JwtValidator(settings, keys, timers));
    }

    /** HMAC itself pads a short key with zeros; doing it here lets the library accept the secrets of other issuers. */
    public static SecretKey hmacKey(String secret) {
        byte[] bytes = secret.getBytes(UTF_8);
        return new SecretKeySpec(Arrays.copyOf(bytes, Math.max(bytes.length, HMAC_BLOCK_BYTES)), "HMAC");
    }

    private static JWSKeySelector<SecurityContext> only(Key key, Set<JWSAlgorithm> algorithms) {
        return (header, context) -> algorithms.contains(header.getAlgorithm()) ? List.of(key) : List.of();
    }

    private static JWSKeySelector<SecurityContext> published(URL url) {
        DefaultResourceRetriever retriever =
                new DefaultResourceRetriever(JWKS_TIMEOUT_MILLIS, JWKS_TIMEOUT_MILLIS, JWKS_MAX_BYTES);
        // Refreshing ahead would start a thread that is not the container's.
        JWSKeySelector<SecurityContext> selector = new JWSVerificationKeySelector<>(
                JWSAlgorithm.Family.SIGNATURE,
                JWKSourceBuilder.<SecurityContext>create(url, retriever)
                        .refreshAheadCache(false)
                        .outageTolerant(true)
                        .build());
        AtomicBoolean loaded = new AtomicBoolean();
        return (header, context) -> {
            try {
                List<? extends Key> keys = selector.selectJWSKeys(header, context);
                loaded.compareAndSet(false, JWSAlgorithm.Family.SIGNATURE.contains(header.getAlgorithm()));
                return keys;
            } catch (RateLimitReachedException tooSoonToLookAgain) {
                // Each unknown key id asks for a new fetch. That is a bad token, not an outage.
                if (loaded.get()) {
                    return List.of();
                }
                throw tooSoonToLookAgain;
            }
        };
    }

    private static URL jwksUrl(String text) {
        SettingException wrong =
                new SettingException("cryo.jwt.jwks-url", text, "an https URL, or an http URL on loopback");
        try {
            URL url = URI.create(text).toURL();
            if (url.getProtocol().equals("https")
                    || (url.getProtocol().equals("http") && LOOPBACK.contains(url.getHost()))) {
                return url;
            }
        } catch (MalformedURLException | IllegalArgumentException malformed) {
            wrong.initCause(malformed);
        }
        throw wrong;
    }

    @Override
    public Optional<Identity> identify(String token, ConnectRequest request) {
        SignedJWT jwt;
        JWTClaimsSet claims;
        try {
            jwt = SignedJWT.parse(token);
            claims = jwt.getJWTClaimsSet();
        } catch (ParseException | RuntimeException notAJwt) {
            return Optional.empty();
        }
        return isSigned(jwt) && isForUs(claims) ? identityOf(claims) : Optional.empty();
    }

    private boolean isSigned(SignedJWT jwt) {
        return keys.stream()
                .flatMap(selector -> candidates(selector, jwt.getHeader()).stream())
                .anyMatch(key -> verifies(key, jwt));
    }

    private static List<? extends Key> candidates(JWSKeySelector<SecurityContext> selector, JWSHeader header) {
        try {
            return selector.selectJWSKeys(header, null);
        } catch (KeySourceException unavailable) {
            throw new IllegalStateException("The keys at cryo.jwt.jwks-url are not available", unavailable);
        }
    }

    private static boolean verifies(Key key, SignedJWT jwt) {
        try {
            return jwt.verify(new DefaultJWSVerifierFactory().createJWSVerifier(jwt.getHeader(), key));
        } catch (JOSEException keyOfAnotherKind) {
            return false;
        }
    }

    /** Expiry is left to the gate, which tells a client that its token expired. */
    private boolean isForUs(JWTClaimsSet claims) {
        boolean early = claims.getNotBeforeTime() != null
                && claims.getNotBeforeTime().toInstant().isAfter(timers.now().plus(ISSUER_CLOCK_SKEW));
        return !early
                && issuer.map(expected -> expected.equals(claims.getIssuer())).orElse(true)
                && (audiences.isEmpty() || !Collections.disjoint(audiences, claims.getAudience()));
    }

    /** A token must name someone, or a Bayeux channel signature under the same secret would pass as a login. */
    private Optional<Identity> identityOf(JWTClaimsSet claims) {
        // AnyCable's tokens carry their identifiers in "ext".
        Object name = claims.getSubject() != null ? claims.getSubject() : claims.getClaim("ext");
        if (!(name instanceof String user) || user.isEmpty()) {
            return Optional.empty();
        }
        Map<String, Object> all = claims.toJSONObject();
        Identity identity = Identity.named(user)
                .withRoles(rolesClaims.stream()
                        .flatMap(claim -> roles(lookUp(all, claim)).stream())
                        .toList());
        for (Map.Entry<String, Object> claim : all.entrySet()) {
            if (claim.getValue() instanceof String
                    || claim.getValue() instanceof Number
                    || claim.getValue() instanceof Boolean) {
                identity =
                        identity.withAttribute(claim.getKey(), claim.getValue().toString());
            }
        }
        return Optional.of(
                claims.getExpirationTime() == null
                        ? identity
                        : identity.withExpiry(claims.getExpirationTime().toInstant()));
    }

    /** A claim by its name, or by a dotted path such as {@code realm_access.roles}. */
    private static @Nullable Object lookUp(Map<?, ?> claims, String path) {
        int dot = path.indexOf('.');
        if (claims.containsKey(path) || dot < 0) {
            return claims.get(path);
        }
        return claims.get(path.substring(0, dot)) instanceof Map<?, ?> inner
                ? lookUp(inner, path.substring(dot + 1))
                : null;
    }

    private static List<String> roles(@Nullable Object claim) {
        if (claim instanceof Collection<?> list) {
            return list.stream()
                    .filter(String.class::isInstance)
                    .map(String.class::cast)
                    .toList();
        }
        return claim instanceof String words
                ? Pattern.compile(" ")
                        .splitAsStream(words)
                        .filter(word -> !word.isEmpty())
                        .toList()
                : List.of();
    }
}
