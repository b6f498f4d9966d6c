package io.cryo.internal.auth;

import io.cryo.Identity;
import io.cryo.internal.http.ContainerLogin;
import org.jspecify.annotations.Nullable;

/** The outcome of authentication. */
public sealed interface AuthResult {
    /**
     * The client is who the identity says.
     *
     * @param login the container's login, if that is what identified the client
     */
    record Admitted(
            Identity identity,
            SecretDigest credential,
            @Nullable ContainerLogin login) implements AuthResult {
        public Admitted(Identity identity, SecretDigest credential) {
            this(identity, credential, null);
        }
    }

    /** The client is refused. The refusal has already been counted and logged. */
    record Refused(RefusalReason refusal) implements AuthResult {}
}
