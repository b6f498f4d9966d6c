package io.cryo;

import java.util.Optional;

/**
 * Decides whether a token may connect. Accepted clients get {@link Identity#unnamed()}; to name them, implement
 * {@link IdentityValidator}, whose rules on discovery, order, failure and threads hold here too.
 */
@FunctionalInterface
public interface TokenValidator extends IdentityValidator {
    /** Whether the token, which is never empty, is good. False leaves the decision to the next validator. */
    boolean validate(String token);

    @Override
    @SuppressWarnings("FunctionalInterfaceMethodChanged") // One name for both forms is the point.
    default Optional<Identity> identify(String token, ConnectRequest request) {
        return !token.isEmpty() && validate(token) ? Optional.of(Identity.unnamed()) : Optional.empty();
    }
}
