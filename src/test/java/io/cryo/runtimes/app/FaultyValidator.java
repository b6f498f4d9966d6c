package io.cryo.runtimes.app;

import io.cryo.Cryo;
import io.cryo.TokenValidator;
import jakarta.annotation.Priority;
import jakarta.enterprise.context.Dependent;
import jakarta.enterprise.inject.Produces;

/** Throws on a token that {@link UserValidator}, which is asked later, would accept. */
@Dependent
public class FaultyValidator {
    public static final String FATAL_TOKEN = "user-who-breaks-the-validator";

    @Produces
    @Cryo
    @Priority(10)
    TokenValidator validator() {
        return token -> {
            if (token.equals(FATAL_TOKEN)) {
                throw new IllegalStateException("Cannot look up " + token);
            }
            return false;
        };
    }
}
