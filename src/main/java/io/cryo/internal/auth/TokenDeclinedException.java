package io.cryo.internal.auth;

/**
 * A built-in validator's word that a token is not one of its own, with the reason for the log. The next validator is
 * still asked. The reason may quote claims, but never the token.
 */
@SuppressWarnings("serial")
public final class TokenDeclinedException extends RuntimeException {
    public TokenDeclinedException(String reason) {
        super(reason, null, false, false);
    }
}
