package io.cryo.internal.auth.jwt;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSObject;
import io.cryo.ConnectRequest;
import io.cryo.Identity;
import io.cryo.IdentityValidator;
import io.cryo.internal.auth.TokenDeclinedException;
import io.cryo.internal.util.Timers;
import java.text.ParseException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import javax.crypto.SecretKey;
import javax.crypto.spec.SecretKeySpec;

/**
 * Validates signed JSON Web Tokens. For a bad token it throws {@link TokenDeclinedException}, which leaves the token to
 * the next validator. If the keys are not available it throws another exception, so that the client is told to try
 * again.
 */
public final class JwtValidator implements IdentityValidator {
    private static final int HMAC_BLOCK_BYTES = 64;

    private final Keys keys;
    private final ClaimRules rules;
    private final Timers timers;

    /**
     * What a signature is checked against.
     *
     * @param settings where the keys come from, for the log
     * @param algorithms empty if any may be used
     */
    record Keys(List<String> settings, List<VerificationKey> fixed, List<RemoteKeys> remote, List<String> algorithms) {
        Keys(List<String> algorithms) {
            this(new ArrayList<>(), new ArrayList<>(), new ArrayList<>(), algorithms);
        }

        boolean verify(JWSObject token) {
            JWSAlgorithm used = token.getHeader().getAlgorithm();
            if (!algorithms.isEmpty() && !algorithms.contains(used.getName())) {
                throw new TokenDeclinedException(
                        "its algorithm " + used + " is not in mp.jwt.verify.publickey.algorithm");
            }
            return fixed.stream().anyMatch(key -> key.verifies(token))
                    || (!JWSAlgorithm.Family.HMAC_SHA.contains(used)
                            && remote.stream().anyMatch(published -> published.verifies(token)));
        }
    }

    JwtValidator(Keys keys, ClaimRules rules, Timers timers) {
        this.keys = keys;
        this.rules = rules;
        this.timers = timers;
    }

    public static SecretKey hmacKey(String secret) {
        return hmacKey(secret.getBytes(UTF_8));
    }

    /**
     * Makes an HMAC key, padded with zeros. HMAC pads a short key in the same way, so signatures stay the same, but
     * Nimbus would reject the short secrets that some issuers use.
     */
    static SecretKey hmacKey(byte[] bytes) {
        return new SecretKeySpec(Arrays.copyOf(bytes, Math.max(bytes.length, HMAC_BLOCK_BYTES)), "HMAC");
    }

    /** Begins to fetch the published keys. */
    public void start() {
        keys.remote().forEach(RemoteKeys::start);
    }

    public boolean fetchesKeys() {
        return !keys.remote().isEmpty();
    }

    /** What keeps this validator from checking tokens, if anything does. */
    public Optional<String> problem() {
        return keys.remote().stream()
                .flatMap(published -> published.problem().stream())
                .findFirst();
    }

    @Override
    public Optional<Identity> identify(String token, ConnectRequest request) {
        JWSObject jwt;
        Map<String, Object> claims;
        try {
            jwt = JWSObject.parse(token);
            claims = jwt.getPayload().toJSONObject();
        } catch (ParseException | RuntimeException notAJwt) {
            throw new TokenDeclinedException("it is not a signed JWT");
        }
        if (claims == null) {
            throw new TokenDeclinedException("its claims are not a JSON object");
        }

        boolean signed;
        try {
            signed = keys.verify(jwt);
        } catch (IllegalStateException keysUnavailable) {
            // If the claims alone rule the token out, decline it now and do not ask the client to try again.
            rules.identify(jwt.getHeader(), new Claims(claims), timers.now());
            throw keysUnavailable;
        }
        if (!signed) {
            throw new TokenDeclinedException("its signature (" + jwt.getHeader().getAlgorithm() + ", kid "
                    + jwt.getHeader().getKeyID() + ") matches no key of " + String.join(" or ", keys.settings()));
        }
        return Optional.of(rules.identify(jwt.getHeader(), new Claims(claims), timers.now()));
    }
}
