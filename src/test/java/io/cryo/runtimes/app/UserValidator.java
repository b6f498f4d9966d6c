package io.cryo.runtimes.app;

import io.cryo.ConnectRequest;
import io.cryo.Cryo;
import io.cryo.Identity;
import io.cryo.IdentityValidator;
import jakarta.annotation.Priority;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.Optional;

/** Lets a token such as {@code user-42} in as that user. */
@Cryo
@Priority(20)
@ApplicationScoped
public class UserValidator implements IdentityValidator {
    @Inject
    RequestCounter request;

    @Override
    public Optional<Identity> identify(String token, ConnectRequest connect) {
        request.next();
        return token.startsWith("user-") ? Optional.of(Identity.named(token)) : Optional.empty();
    }
}
