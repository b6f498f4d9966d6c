package io.cryo.internal.auth;

/**
 * Thrown by a built-in validator that does not accept a token, with the reason for the log. The next validator is still
 * asked. The reason may quote claims, but never the token.
 */
@SuppressWarnings("serial")
public final class TokenDeclinedException extends RuntimeException {
    public TokenDeclinedException(String reason) {
        super(reason, null, false, false);
    }
}
