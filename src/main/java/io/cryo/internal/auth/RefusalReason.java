package io.cryo.internal.auth;

import io.cryo.internal.http.Response;

/** Why a client is not let in. The names tag the metric of refusals. */
public enum RefusalReason {
    NO_TOKEN(401, "No token: send authorization=Bearer+<token> in the query, or an Authorization header"),
    BAD_TOKEN(401, "The token was not accepted"),
    TOKEN_EXPIRED(401, "The token has expired"),
    TOKEN_REVOKED(401, "The token was revoked"),
    BAD_SID(401, "x-cryo-sid must be a UUID, or a decimal number below 2^64"),
    SID_IN_USE(401, "That session id is in use"),
    SID_ENDED(401, "That session has ended for good; connect with a new session id"),
    CALE_MISMATCH(401, "The server's cryo.cale setting rules this client out; only Cryo 2 has CALE"),
    ORIGIN(403, "That origin is not in cryo.auth.allowed-origins"),
    TOO_MANY_FOR_USER(429, "This user has too many sessions"),
    TOO_MANY_SESSIONS(503, "The server has too many sessions"),
    TOO_MANY_HANDSHAKES(503, "The server has too many handshakes in progress"),
    VALIDATOR_FAILED(503, "The token could not be checked"),
    SHUTTING_DOWN(503, "The server is shutting down");

    private final int status;
    private final String message;

    RefusalReason(int status, String message) {
        this.status = status;
        this.message = message;
    }

    /** The value of {@code reason} in the metric {@code cryo.refusals}. */
    public String tag() {
        return io.cryo.internal.config.Settings.spell(this);
    }

    public String message() {
        return message;
    }

    /** The cause in words for the operator, who may know more than the client. */
    String explanation() {
        return switch (this) {
            case NO_TOKEN -> "it sent no token, and no login or cookie identifies it";
            case BAD_TOKEN -> "no validator accepts its token";
            case TOKEN_EXPIRED -> "its token has expired; if it is new, compare the clocks and cryo.jwt.clock-skew";
            case TOKEN_REVOKED -> "its user's tokens were revoked less than cryo.auth.revocation-ttl ago";
            case BAD_SID -> "its x-cryo-sid is missing, or neither a UUID nor a decimal number below 2^64";
            case SID_IN_USE -> "its x-cryo-sid belongs to a session with another token";
            case SID_ENDED -> "its x-cryo-sid belongs to a session that has ended for good";
            case CALE_MISMATCH -> "cryo.cale rules it out; only Cryo 2 has CALE";
            case ORIGIN -> "its origin is not in cryo.auth.allowed-origins";
            case TOO_MANY_FOR_USER -> "its user has cryo.limits.sessions-per-user already";
            case TOO_MANY_SESSIONS -> "this node has cryo.limits.sessions already";
            case TOO_MANY_HANDSHAKES -> "too many handshakes are in progress; see cryo.limits.handshakes";
            case VALIDATOR_FAILED -> "the broker is away, so revocations cannot be checked";
            case SHUTTING_DOWN -> "this node is draining or stopping";
        };
    }

    /** Whether the same request may succeed later. */
    public boolean isRetryable() {
        return status == 429 || status == 503;
    }

    public Response response() {
        Response response = Response.text(status, message + "\n");
        if (status == 401) {
            return response.withHeader("WWW-Authenticate", "Bearer");
        }
        return isRetryable() ? response.withHeader("Retry-After", "5") : response;
    }
}
