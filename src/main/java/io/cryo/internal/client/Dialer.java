package io.cryo.internal.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.Protocol;
import io.cryo.client.ClientException;
import io.cryo.internal.auth.RefusalReason;
import io.cryo.internal.client.socket.RefusedException;
import io.cryo.internal.client.socket.UpgradeRequest;
import io.cryo.internal.cryo.CryoRefusals;
import io.cryo.internal.cryo.frame.Cryo2Codec;
import io.cryo.internal.cryo.frame.Cryo3Codec;
import io.cryo.internal.cryo.frame.FrameCodec;
import io.cryo.internal.cryo.frame.Notices;
import io.cryo.internal.session.SessionEnd;
import io.cryo.internal.transport.CloseCode;
import io.cryo.internal.transport.Utf8;
import java.net.URI;
import java.net.URLEncoder;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Decides whether a client connects again, when, and under which session id and token. Safe from any thread. */
final class Dialer {
    /** The close codes after which the client reconnects. */
    private static final Set<Integer> RETRYABLE_CODES = Set.of(
            CloseCode.GOING_AWAY,
            CloseCode.NO_STATUS,
            CloseCode.LOST,
            CloseCode.TOO_BIG,
            CloseCode.INTERNAL_ERROR,
            CloseCode.SERVICE_RESTART,
            CloseCode.TRY_AGAIN_LATER,
            CloseCode.BAD_GATEWAY,
            CloseCode.CLIENT_FAULT,
            CloseCode.SERVER_FAULT);

    /**
     * Only a link that lasted this long resets the backoff. Otherwise a server that accepts and then closes would get
     * reconnects in a tight loop.
     */
    private static final Duration STABLE_UPTIME = Duration.ofSeconds(10);

    private static final int UNAUTHORIZED = 401;
    private static final int FORBIDDEN = 403;
    private static final int MAX_QUOTED_BYTES = 200;
    private static final SecureRandom RANDOM = new SecureRandom();

    record Attempt(UpgradeRequest request, FrameCodec codec) {}

    /**
     * Why an attempt failed.
     *
     * @param reason without the server's address, so that it fits in a close reason
     * @param sidEnded whether the server answered that this client's session was closed on purpose
     */
    record Failure(String reason, boolean sidEnded, ClientException exception) {}

    private record Sid(String text, FrameCodec codec) {}

    private final ClientOptions options;
    private final String clientId = UUID.randomUUID().toString();

    // Guarded by this.
    private Sid sid;

    /**
     * The token in use; null if the source must be asked for a new one. It is kept across reconnects, because the
     * server resumes a session only for the token that the session has.
     */
    private @Nullable String token;

    /** The token that the application's source last returned. */
    private String supplied = "";

    /** The token to use instead of {@link #supplied}. The two differ after a call of {@code refreshToken}. */
    private String refreshed = "";

    /** Whether the session id and the token are both new, so that after a refusal there is nothing else to try. */
    private boolean fresh = true;

    private int failures;

    Dialer(ClientOptions options) {
        this.options = options;
        sid = newSid(options.protocol());
    }

    private static Sid newSid(Protocol protocol) {
        if (protocol == Protocol.CRYO_2) {
            UUID id = UUID.randomUUID();
            return new Sid(id.toString(), new Cryo2Codec(id));
        }
        long id = RANDOM.nextLong();
        return new Sid(Long.toUnsignedString(id), new Cryo3Codec(id, protocol == Protocol.CAMP));
    }

    synchronized String sessionId() {
        return sid.text();
    }

    synchronized void useToken(String newer) {
        token = newer;
        refreshed = newer;
    }

    /** Builds the next upgrade request. This may call the application's source of tokens, and so may block or throw. */
    Attempt nextAttempt() {
        String known;
        synchronized (this) {
            known = token;
        }
        Supplier<String> source = options.tokens();
        return attemptWith(known != null || source == null ? known : useSuppliedToken(source.get()));
    }

    private synchronized String useSuppliedToken(String fromSource) {
        if (fromSource.isEmpty()) {
            throw new IllegalStateException("The token is empty");
        }
        // If the source returns its old token again, it knows nothing of a refresh, and the refreshed token stays in
        // use.
        if (!fromSource.equals(supplied)) {
            supplied = fromSource;
            refreshed = fromSource;
        }
        token = refreshed;
        return refreshed;
    }

    private synchronized Attempt attemptWith(@Nullable String bearer) {
        boolean camp = options.protocol() == Protocol.CAMP;
        String query = (camp ? "x-CAMP-sid=" : "x-cryo-sid=") + sid.text()
                + "&" + Notices.CLIENT_PARAMETER + "=" + clientId
                + (options.cale() ? "&cale=true" : "");
        List<String> subprotocols = List.of();
        if (bearer != null && options.tokenInSubprotocol()) {
            String encoded = Base64.getUrlEncoder().withoutPadding().encodeToString(bearer.getBytes(UTF_8));
            subprotocols = List.of(camp ? "camp" : "cryo", "cryo.bearer." + encoded);
        } else if (bearer != null) {
            query = "authorization=" + URLEncoder.encode("Bearer " + bearer, UTF_8) + "&" + query;
        }
        URI base = options.address();
        URI url = URI.create(base + (base.getRawQuery() == null ? "?" : "&") + query);
        return new Attempt(
                new UpgradeRequest(url, subprotocols, options.headers(), options.tls(), options.proxy()), sid.codec());
    }

    /** Prepares for the attempt after a link that got through the upgrade, and says whether there is to be one. */
    synchronized boolean retriesAfter(SessionEnd end, Duration uptime) {
        fresh = false;
        if (uptime.compareTo(STABLE_UPTIME) >= 0) {
            failures = 0;
        }
        boolean restart = end.reason().equals(SessionEnd.SHUTDOWN.reason());
        if (end.reason().equals(SessionEnd.TOKEN_EXPIRED.reason())) {
            startAfresh();
        } else if (restart || options.cale()) {
            sid = newSid(options.protocol());
        }
        return options.reconnects() && (restart || RETRYABLE_CODES.contains(end.code()));
    }

    /** Prepares for the attempt after a failed upgrade, and says whether there is to be one. */
    synchronized boolean retriesAfter(Failure failure) {
        int status = failure.exception().httpStatus().orElse(0);
        if (status != UNAUTHORIZED) {
            // The token may expire while the server is unreachable, so a later 401 is worth one attempt with a new
            // token.
            fresh = false;
            return status != FORBIDDEN;
        }
        if (fresh || failure.sidEnded()) {
            return false;
        }
        // Either the token is no longer valid, or the server still has a session with this id on the dead link.
        startAfresh();
        return true;
    }

    private void startAfresh() {
        sid = newSid(options.protocol());
        token = null;
        fresh = true;
    }

    synchronized Duration nextPause() {
        double doubled = Math.scalb((double) options.firstDelay().toNanos(), failures);
        failures = Math.min(failures + 1, Long.SIZE);
        double full = Math.min(doubled, (double) options.longestDelay().toNanos());
        return Duration.ofNanos((long) (full * ThreadLocalRandom.current().nextDouble(0.5, 1)));
    }

    /**
     * Describes a failed upgrade. A refusal's body is left out if it may quote the request, which contains the token.
     */
    synchronized Failure explain(Throwable failure) {
        Throwable cause =
                failure instanceof CompletionException && failure.getCause() != null ? failure.getCause() : failure;
        if (cause instanceof RefusedException refusal) {
            int status = refusal.status();
            String body = refusal.body().strip();
            if (token != null && (body.matches("(?is).*bearer.*") || body.contains(token)) && !isCryoRefusal(body)) {
                body = "";
            }
            String reason = ("HTTP " + status + " " + Utf8.cut(body, MAX_QUOTED_BYTES)).strip();
            boolean sidEnded = body.contains(CryoRefusals.SID_ENDED.message());
            return new Failure(reason, sidEnded, new ClientException(cannotConnect(reason), status));
        }
        String detail = cause.getMessage() == null ? "" : ": " + cause.getMessage();
        return failure(cause.getClass().getSimpleName() + detail, cause);
    }

    Failure failure(String reason, @Nullable Throwable cause) {
        return new Failure(reason, false, new ClientException(cannotConnect(reason), cause));
    }

    /** Whether the body is one of this project's refusals. Those never quote the request, as other error pages may. */
    private static boolean isCryoRefusal(String body) {
        return Stream.concat(RefusalReason.COMMON.stream(), CryoRefusals.ALL.stream())
                .anyMatch(refusal -> refusal.message().equals(body));
    }

    String cannotConnect(String reason) {
        URI base = options.address();
        String hostAndPort = base.getRawAuthority().replaceFirst(".*@", "");
        return "Could not connect to " + base.getScheme() + "://" + hostAndPort + base.getRawPath() + ": " + reason;
    }
}
