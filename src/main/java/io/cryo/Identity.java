package io.cryo;

import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Who is behind a session. Immutable, so safe from any thread.
 *
 * <pre>{@code Identity.named("user-42").withRoles("admin").withExpiry(tokenExpiry)}</pre>
 */
public final class Identity {
    private static final String ISSUED = "iat";
    private static final Identity ANONYMOUS = new Identity("", true, Set.of(), null, Map.of(), Duration.ZERO);
    private static final Identity UNNAMED = new Identity("", false, Set.of(), null, Map.of(), Duration.ZERO);

    private final String name;
    private final boolean anonymous;
    private final Set<String> roles;
    private final @Nullable Instant expiry;
    private final Map<String, String> attributes;
    private final Duration clockSkew;

    private Identity(
            String name,
            boolean anonymous,
            Set<String> roles,
            @Nullable Instant expiry,
            Map<String, String> attributes,
            Duration clockSkew) {
        this.name = name;
        this.anonymous = anonymous;
        this.roles = roles;
        this.expiry = expiry;
        this.attributes = attributes;
        this.clockSkew = clockSkew;
    }

    /** A user. Sessions with the same name, which must not be empty, belong to the same user. */
    public static Identity named(String name) {
        if (name.isEmpty()) {
            throw new IllegalArgumentException("A user's name must not be empty; use Identity.unnamed()");
        }
        return new Identity(name, false, Set.of(), null, Map.of(), Duration.ZERO);
    }

    /** The holder of a valid token that names nobody. Per-user limits and features do not apply. */
    public static Identity unnamed() {
        return UNNAMED;
    }

    /** A client that was let in without credentials. */
    public static Identity anonymous() {
        return ANONYMOUS;
    }

    /** A copy with exactly these roles. */
    public Identity withRoles(String... newRoles) {
        return withRoles(List.of(newRoles));
    }

    /** A copy with exactly these roles. */
    public Identity withRoles(Collection<String> newRoles) {
        return new Identity(name, anonymous, Set.copyOf(newRoles), expiry, attributes, clockSkew);
    }

    /** A copy whose sessions are closed at that time, even when idle. */
    public Identity withExpiry(Instant time) {
        return new Identity(name, anonymous, roles, Objects.requireNonNull(time), attributes, clockSkew);
    }

    /** A copy that records when its token was issued, so that revoking a user's tokens spares later ones. */
    public Identity withIssuedAt(Instant time) {
        return withAttribute(ISSUED, Long.toString(time.getEpochSecond()));
    }

    /**
     * Like {@link #withIssuedAt(Instant)}, for a token from another machine whose clock may be ahead by
     * {@code issuersClockSkew}. A revocation then also covers tokens that claim to have been issued up to that long
     * after it.
     */
    public Identity withIssuedAt(Instant time, Duration issuersClockSkew) {
        return new Identity(name, anonymous, roles, expiry, withIssuedAt(time).attributes, issuersClockSkew.abs());
    }

    /** The earliest time, by this server's clock, at which the token may have been issued. */
    public Optional<Instant> earliestIssue() {
        return issuedAt().map(claimed -> claimed.minus(clockSkew));
    }

    /** When the token was issued, to the second, if known. It is kept as the attribute {@code iat}. */
    public Optional<Instant> issuedAt() {
        return Optional.ofNullable(attributes.get(ISSUED))
                .filter(seconds -> seconds.matches("[0-9]{1,16}"))
                .map(seconds -> Instant.ofEpochSecond(Long.parseLong(seconds)));
    }

    /** A copy with one more attribute, such as a tenant. */
    public Identity withAttribute(String key, String value) {
        Map<String, String> more = new HashMap<>(attributes);
        more.put(key, value);
        return new Identity(name, anonymous, roles, expiry, Map.copyOf(more), clockSkew);
    }

    /** The user's name; empty for an unnamed or anonymous identity. */
    public String name() {
        return name;
    }

    /** Whether the client showed no credentials. */
    public boolean isAnonymous() {
        return anonymous;
    }

    /** The roles, unmodifiable. */
    public Set<String> roles() {
        return roles;
    }

    /** When the identity stops being valid, if ever. */
    public Optional<Instant> expiry() {
        return Optional.ofNullable(expiry);
    }

    /** What else the validator recorded, unmodifiable. */
    public Map<String, String> attributes() {
        return attributes;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Identity that
                && name.equals(that.name)
                && anonymous == that.anonymous
                && roles.equals(that.roles)
                && Objects.equals(expiry, that.expiry)
                && attributes.equals(that.attributes);
    }

    @Override
    public int hashCode() {
        return Objects.hash(name, anonymous, roles, expiry, attributes);
    }

    @Override
    public String toString() {
        if (name.isEmpty()) {
            return anonymous ? "(anonymous)" : "(unnamed)";
        }
        return name;
    }
}
