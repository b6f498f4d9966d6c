package io.cryo.internal.bayeux;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.crypto.MACSigner;
import com.nimbusds.jose.crypto.MACVerifier;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import io.cryo.bayeux.BayeuxSigner;
import io.cryo.internal.auth.jwt.JwtValidator;
import java.text.ParseException;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import javax.crypto.SecretKey;

/**
 * Makes and checks the signatures of faye-authentication. The errors must keep their exact text, because that library's
 * browser extension compares it.
 */
public final class Signatures implements BayeuxSigner {
    private static final String INVALID = "Invalid signature";
    private static final String EXPIRED = "Expired signature";
    private static final String NOT_SIGNED = "Required argument not signed";

    /** The errors of {@link #check}, in the words that clients of faye-authentication know. */
    static final Set<String> ERRORS = Set.of(INVALID, EXPIRED, NOT_SIGNED);

    private static final int MAX_LENGTH = 8192;

    private final SecretKey key;
    private final Supplier<Instant> clock;

    public Signatures(String secret, Supplier<Instant> clock) {
        if (secret.isEmpty()) {
            throw new IllegalArgumentException("The secret must not be empty");
        }
        key = JwtValidator.hmacKey(secret);
        this.clock = clock;
    }

    @Override
    public String sign(String channel, String clientId, Duration validity) {
        if (clientId.isEmpty()) {
            throw new IllegalArgumentException("The client id must not be empty");
        }
        JWTClaimsSet claims = new JWTClaimsSet.Builder()
                .claim("channel", ChannelNames.requireNameOrPattern(channel))
                .claim("clientId", clientId)
                .claim("exp", clock.get().plus(validity).getEpochSecond())
                .build();
        SignedJWT jwt = new SignedJWT(new JWSHeader(JWSAlgorithm.HS256), claims);
        try {
            jwt.sign(new MACSigner(key));
        } catch (JOSEException everyJvmHasHmac) {
            throw new IllegalStateException(everyJvmHasHmac);
        }
        return jwt.serialize();
    }

    /** Throws unless the message's signature is good for that channel and for its own client id. */
    void check(BayeuxCommand command, String channel) {
        JWTClaimsSet claims = command.text("signature")
                .filter(signature -> signature.length() <= MAX_LENGTH)
                .flatMap(this::verified)
                .orElseThrow(() -> BayeuxError.verbatim(INVALID));
        if (claims.getExpirationTime() != null
                && !clock.get().isBefore(claims.getExpirationTime().toInstant())) {
            throw BayeuxError.verbatim(EXPIRED);
        }
        String clientId = command.clientId().orElse("");
        if (clientId.isEmpty()
                || !clientId.equals(claims.getClaim("clientId"))
                || !channel.equals(claims.getClaim("channel"))) {
            throw BayeuxError.verbatim(NOT_SIGNED);
        }
    }

    private Optional<JWTClaimsSet> verified(String signature) {
        try {
            SignedJWT jwt = SignedJWT.parse(signature);
            return jwt.getHeader().getAlgorithm().equals(JWSAlgorithm.HS256) && jwt.verify(new MACVerifier(key))
                    ? Optional.of(jwt.getJWTClaimsSet())
                    : Optional.empty();
        } catch (ParseException | JOSEException | RuntimeException notASignature) {
            return Optional.empty();
        }
    }
}
