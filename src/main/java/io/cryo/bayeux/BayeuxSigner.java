package io.cryo.bayeux;

import io.cryo.internal.bayeux.Signatures;
import java.time.Duration;
import java.time.Instant;

/**
 * Makes the signatures of faye-authentication: JWTs that let one client subscribe and publish to one channel. Inject
 * it to sign with {@code cryo.secret}. Safe from any thread.
 */
public interface BayeuxSigner {
    /** A signer for a back end that runs no server. */
    static BayeuxSigner withSecret(String secret) {
        return new Signatures(secret, Instant::now);
    }

    /** Signs for 12 hours. */
    default String sign(String channel, String clientId) {
        return sign(channel, clientId, Duration.ofHours(12));
    }

    /**
     * The value of a message's {@code signature} field.
     *
     * @param channel a name, or the exact pattern that the client subscribes to
     * @param clientId the client's, or any word such as {@code http} for a publish without a handshake
     * @throws IllegalArgumentException if the channel is not valid or the client id is empty
     * @throws IllegalStateException if the signer was injected and {@code cryo.secret} is not set
     */
    String sign(String channel, String clientId, Duration validity);
}
