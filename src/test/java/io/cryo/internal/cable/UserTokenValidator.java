package io.cryo.internal.cable;

import io.cryo.ConnectRequest;
import io.cryo.Identity;
import io.cryo.IdentityValidator;
import java.util.Optional;

/** A token {@code user-7} names that user, {@code user-7:admin} adds a role, and a cookie may stand in for either. */
final class UserTokenValidator implements IdentityValidator {
    @Override
    public Optional<Identity> identify(String token, ConnectRequest request) {
        return Optional.of(token)
                .filter(text -> text.startsWith("user-"))
                .or(() -> request.cookie("user"))
                .map(text -> text.split(":"))
                .map(parts -> parts.length == 1
                        ? Identity.named(parts[0])
                        : Identity.named(parts[0]).withRoles(parts[1]));
    }
}
