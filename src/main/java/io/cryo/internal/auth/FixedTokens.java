package io.cryo.internal.auth;

import io.cryo.TokenValidator;
import java.util.List;

/** Accepts the tokens of a list, in the same time whichever of them matches. */
public final class FixedTokens implements TokenValidator {
    private final List<SecretDigest> tokens;

    public FixedTokens(List<String> tokens) {
        this.tokens = tokens.stream().map(SecretDigest::of).toList();
    }

    @Override
    public boolean validate(String token) {
        SecretDigest offered = SecretDigest.of(token);
        boolean found = false;
        for (SecretDigest known : tokens) {
            found |= known.equals(offered);
        }
        return found;
    }
}
