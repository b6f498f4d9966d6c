package io.cryo.internal.auth.jwt;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSObject;
import com.nimbusds.jose.crypto.factories.DefaultJWSVerifierFactory;
import java.security.GeneralSecurityException;
import java.security.Key;
import java.security.Signature;
import java.security.interfaces.EdECPublicKey;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One key that signatures are checked with.
 *
 * @param id null if it may have signed a token with any {@code kid}
 * @param algorithm null if it may be used with any algorithm for keys of its kind
 */
record VerificationKey(@Nullable String id, @Nullable String algorithm, Key key) {
    private static final Set<String> EDWARDS = Set.of("EdDSA", "Ed25519", "Ed448");

    VerificationKey(Key key) {
        this(null, null, key);
    }

    boolean verifies(JWSObject token) {
        String tokensId = token.getHeader().getKeyID();
        String used = token.getHeader().getAlgorithm().getName();
        if (id != null && tokensId != null && !id.equals(tokensId)) {
            return false;
        }
        try {
            if (key instanceof EdECPublicKey edwards) {
                // Nimbus would need a further library for EdDSA, which the JDK has built in.
                Signature signature = Signature.getInstance("EdDSA");
                signature.initVerify(edwards);
                signature.update(token.getSigningInput());
                return EDWARDS.contains(used)
                        && signature.verify(token.getSignature().decode());
            }
            // The factory refuses an algorithm of another kind, so a public key is never taken for an HMAC secret.
            return (algorithm == null || algorithm.equals(used))
                    && token.verify(new DefaultJWSVerifierFactory().createJWSVerifier(token.getHeader(), key));
        } catch (JOSEException | GeneralSecurityException keyOfAnotherKind) {
            return false;
        }
    }
}
