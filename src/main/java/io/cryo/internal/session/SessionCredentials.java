package io.cryo.internal.session;

import io.cryo.Identity;
import io.cryo.internal.auth.AuthResult;
import io.cryo.internal.auth.SecretDigest;
import io.cryo.internal.http.ContainerLogin;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Who a session's client is and how the client proved that. A token refresh changes both. Safe from any thread. */
final class SessionCredentials {
    private static final Duration LONGEST_WAIT = Duration.ofDays(1);

    // Written under this lock.
    private volatile AuthResult.Admitted current;
    private SecretDigest previous;

    SessionCredentials(AuthResult.Admitted admitted) {
        current = admitted;
        previous = admitted.credential();
    }

    Identity identity() {
        return current.identity();
    }

    @Nullable
    ContainerLogin login() {
        return current.login();
    }

    /** The previous token counts too, because the answer to a refresh may never have reached the client. */
    synchronized boolean matches(SecretDigest credential) {
        return current.credential().equals(credential) || previous.equals(credential);
    }

    /**
     * Switches to newer credentials of the same user, and says whether it did. A token cannot replace a container's
     * login, because a logout must still close the session.
     */
    synchronized boolean replace(AuthResult.Admitted fresh) {
        if (!fresh.identity().name().equals(identity().name()) || (fresh.login() == null && login() != null)) {
            return false;
        }
        previous = current.credential();
        current = fresh;
        return true;
    }

    /** Why the session must end, if its token has expired or its user has logged out. */
    Optional<SessionEnd> check(Instant now) {
        if (identity().expiry().filter(expiry -> !now.isBefore(expiry)).isPresent()) {
            return Optional.of(SessionEnd.TOKEN_EXPIRED);
        }
        // A logout closes the user's sessions directly, but misses a session that is just opening.
        ContainerLogin login = login();
        return login != null && login.hasEnded() ? Optional.of(SessionEnd.LOGGED_OUT) : Optional.empty();
    }

    /** The time until the token expires, capped so that it fits in a count of nanoseconds. */
    Duration untilNextCheck(Instant now) {
        return identity()
                .expiry()
                .filter(now.plus(LONGEST_WAIT)::isAfter)
                .map(expiry -> expiry.isAfter(now) ? Duration.between(now, expiry) : Duration.ZERO)
                .orElse(LONGEST_WAIT);
    }
}
