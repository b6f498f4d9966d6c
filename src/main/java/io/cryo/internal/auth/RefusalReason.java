package io.cryo.internal.auth;

import io.cryo.internal.http.Response;
import java.util.List;

/**
 * Why a client is refused. The constants here apply to every protocol. A protocol defines any further reasons itself,
 * and passes them to {@link Authenticator#register}.
 *
 * @param tag the value of {@code reason} in the metric {@code cryo.refusals}
 * @param status the HTTP status of the response
 * @param message what the client is told
 * @param explanation what the log tells the operator, who may know more than the client
 */
public record RefusalReason(String tag, int status, String message, String explanation) {
    public static final RefusalReason NO_TOKEN = new RefusalReason(
            "no-token",
            401,
            "No token: send authorization=Bearer+<token> in the query, or an Authorization header",
            "it sent no token, and no login or cookie identifies it");
    public static final RefusalReason BAD_TOKEN =
            new RefusalReason("bad-token", 401, "The token was not accepted", "no validator accepts its token");
    public static final RefusalReason TOKEN_EXPIRED = new RefusalReason(
            "token-expired",
            401,
            "The token has expired",
            "its token has expired; if it is new, compare the clocks and cryo.jwt.clock-skew");
    public static final RefusalReason TOKEN_REVOKED = new RefusalReason(
            "token-revoked",
            401,
            "The token was revoked",
            "its user's tokens were revoked less than cryo.auth.revocation-ttl ago");
    public static final RefusalReason SID_IN_USE = new RefusalReason(
            "sid-in-use", 401, "That session id is in use", "its session id belongs to a session with another token");
    public static final RefusalReason ORIGIN = new RefusalReason(
            "origin",
            403,
            "That origin is not in cryo.auth.allowed-origins",
            "its origin is not in cryo.auth.allowed-origins");
    public static final RefusalReason TOO_MANY_FOR_USER = new RefusalReason(
            "too-many-for-user",
            429,
            "This user has too many sessions",
            "its user has cryo.limits.sessions-per-user already");
    public static final RefusalReason TOO_MANY_SESSIONS = new RefusalReason(
            "too-many-sessions", 503, "The server has too many sessions", "this node has cryo.limits.sessions already");
    public static final RefusalReason TOO_MANY_HANDSHAKES = new RefusalReason(
            "too-many-handshakes",
            503,
            "The server has too many handshakes in progress",
            "too many handshakes are in progress; see cryo.limits.handshakes");
    public static final RefusalReason VALIDATOR_FAILED = new RefusalReason(
            "validator-failed",
            503,
            "The token could not be checked",
            "the broker is away, so revocations cannot be checked");
    public static final RefusalReason SHUTTING_DOWN =
            new RefusalReason("shutting-down", 503, "The server is shutting down", "this node is draining or stopping");

    /** All of the constants above. */
    public static final List<RefusalReason> COMMON = List.of(
            NO_TOKEN,
            BAD_TOKEN,
            TOKEN_EXPIRED,
            TOKEN_REVOKED,
            SID_IN_USE,
            ORIGIN,
            TOO_MANY_FOR_USER,
            TOO_MANY_SESSIONS,
            TOO_MANY_HANDSHAKES,
            VALIDATOR_FAILED,
            SHUTTING_DOWN);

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
