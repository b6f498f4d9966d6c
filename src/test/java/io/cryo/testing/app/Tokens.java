package io.cryo.testing.app;

import io.cryo.Cryo;
import io.cryo.TokenValidator;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import org.eclipse.microprofile.config.inject.ConfigProperty;

/** The token validator of the test kit's sample application. */
@Cryo
@ApplicationScoped
public class Tokens implements TokenValidator {
    @Inject
    @ConfigProperty(name = "app.token", defaultValue = "good")
    String accepted;

    @Override
    public boolean validate(String token) {
        return token.equals(accepted);
    }
}
