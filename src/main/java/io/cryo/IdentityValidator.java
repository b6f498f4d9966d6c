package io.cryo;

import java.util.Optional;

/**
 * The richer form of {@link TokenValidator}: it sees the request and says who the client is.
 *
 * <p>Mark a bean with {@link Cryo}. Validators are asked in priority order and the first identity wins. If one throws,
 * or they take longer than {@code cryo.auth.timeout} together, the client is refused with 503, later validators are
 * not asked, and the thread is interrupted. Calls come from many threads at once, may block, and have the request
 * scope active.
 */
@FunctionalInterface
public interface IdentityValidator {
    /**
     * Decides on one client. Returning an identity that has expired refuses it with "token expired".
     *
     * @param token the client's token. It is empty only for an Action Cable client that sent none and whose origin,
     *     if it has one, is this server or on the allow-list; only then may a cookie stand in for it
     * @return the identity, or empty to leave the decision to the next validator
     */
    Optional<Identity> identify(String token, ConnectRequest request);
}
