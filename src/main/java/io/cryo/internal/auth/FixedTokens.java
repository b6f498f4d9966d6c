package io.cryo.internal.auth;

import io.cryo.TokenValidator;
import java.util.List;

/** Accepts the tokens of a list, in the same time whichever of them matches. */
public final class FixedTokens implements TokenValidator {
    private final List<Credential> tokens;

    public FixedTokens(List<String> tokens) {
        this.tokens = tokens.stream().map(Credential::of).toList();
    }

    @Override
    public boolean validate(String token) {
        Credential offered = Credential.of(token);
        boolean found = false;
        for (Credential known : tokens) {
            found |= known.equals(offered);
        }
        return found;
    }
}
