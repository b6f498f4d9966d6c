package io.cryo.internal.auth;

import io.cryo.ConnectRequest;
import io.cryo.Identity;
import io.cryo.IdentityValidator;
import io.cryo.internal.auth.jwt.JwtSettings;
import io.cryo.internal.config.Settings;
import io.cryo.internal.http.ContainerLogin;
import io.cryo.internal.http.Request;
import io.cryo.internal.util.Host;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.Meters;
import io.cryo.internal.util.ReasonLog;
import io.cryo.internal.util.Timers;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeoutException;
import java.util.function.LongConsumer;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Authenticates the clients of every protocol. No method blocks; stages complete normally and in bounded time, on a
 * thread that must not be blocked.
 */
public final class Authenticator {
    /** The setting that lets a container's login stand in for a token. */
    public static final String CONTAINER_KEY = "cryo.auth.container";
    /** The setting that names more roles to ask the container about. */
    public static final String CONTAINER_ROLES_KEY = "cryo.auth.container-roles";

    private static final Log LOG = Log.of(Authenticator.class);

    private final List<IdentityValidator> validators;
    private final Host host;
    private final Executor executor;
    private final Timers timers;
    private final Meters meters;
    private final AllowedOrigins origins;
    private final PendingHandshakes handshakes;
    private final boolean takesContainerLogins;
    private final Duration clockSkew;
    private final Duration timeout;
    private final Duration handshakeTimeout;
    /**
     * Bounds the validations that are queued or running. The limit on handshakes does not, because a validation that
     * has timed out stays in the executor's queue while hung ones fill its threads.
     */
    private final Semaphore unfinishedValidations;

    private final List<Predicate<Identity>> revocations = new CopyOnWriteArrayList<>();
    private final Map<String, LongConsumer> refusals = new ConcurrentHashMap<>();
    private final ReasonLog reasons;
    private volatile long quietUntil;

    public Authenticator(
            Settings settings,
            List<IdentityValidator> validators,
            Host host,
            Executor executor,
            Timers timers,
            Meters meters) {
        this.validators = List.copyOf(validators);
        this.host = host;
        this.executor = executor;
        this.timers = timers;
        this.meters = meters;
        quietUntil = timers.nanos();
        reasons = new ReasonLog(LOG, timers);
        origins = new AllowedOrigins(settings);
        takesContainerLogins = settings.flag(CONTAINER_KEY, false);
        settings.list(CONTAINER_ROLES_KEY);
        if (!takesContainerLogins) {
            settings.notApplicable("it needs " + CONTAINER_KEY, CONTAINER_ROLES_KEY);
        }
        clockSkew = settings.durationOrZero(JwtSettings.CLOCK_SKEW, JwtSettings.DEFAULT_CLOCK_SKEW);
        int maxHandshakes = settings.count("cryo.limits.handshakes", 10_000);
        handshakes = new PendingHandshakes(maxHandshakes, timers);
        unfinishedValidations = new Semaphore(maxHandshakes);
        timeout = settings.duration("cryo.auth.timeout", Duration.ofSeconds(4));
        handshakeTimeout = settings.duration("cryo.handshake-timeout", Duration.ofSeconds(10));
        register(RefusalReason.COMMON);
    }

    /** Creates the counters for a protocol's own reasons, so that the metric lists them from the start. */
    public void register(List<RefusalReason> further) {
        further.forEach(this::counterOf);
    }

    private LongConsumer counterOf(RefusalReason refusal) {
        return refusals.computeIfAbsent(
                refusal.tag(), tag -> meters.counter("cryo.refusals", "Clients refused", "reason", tag));
    }

    /** How far the clock of a JWT's issuer may be ahead of ours. */
    public Duration clockSkew() {
        return clockSkew;
    }

    public boolean takesContainerLogins() {
        return takesContainerLogins;
    }

    public AllowedOrigins origins() {
        return origins;
    }

    public PendingHandshakes handshakes() {
        return handshakes;
    }

    /** How long a protocol's own handshake may take after authentication. */
    public Duration handshakeTimeout() {
        return handshakeTimeout;
    }

    /**
     * Adds a check that refuses revoked identities. It runs after the validators, on their thread, so it may block. If
     * it throws, the client gets a 503.
     */
    public void addRevocationCheck(Predicate<Identity> isRevoked) {
        revocations.add(isRevoked);
    }

    /** The log of this node's refusals. */
    public ReasonLog reasons() {
        return reasons;
    }

    /** Counts and logs a refusal that a protocol decided on, and returns it. The log names the client. */
    public RefusalReason count(RefusalReason refusal, ConnectRequest request) {
        String reason = refusal.equals(RefusalReason.ORIGIN)
                ? "its origin " + request.header("Origin").orElse("") + " is not in cryo.auth.allowed-origins"
                : refusal.explanation();
        return count(refusal, "", describe(request), reason);
    }

    /** The same with a more precise reason, which holds none of the client's text. */
    public RefusalReason count(RefusalReason refusal, ConnectRequest request, String reason) {
        return count(refusal, reason, describe(request), reason);
    }

    private RefusalReason count(RefusalReason refusal, String kind, String who, String reason) {
        counterOf(refusal).accept(1);
        reasons.report(refusal.tag() + kind, "Refused a client", who, reason);
        return refusal;
    }

    /**
     * Logs a refusal that the metric has no tag for.
     *
     * @param kind the same for all refusals with one cause, so it holds none of a client's text
     */
    public void logRefusal(String kind, ConnectRequest request, String reason) {
        reasons.report(kind, "Refused a client", describe(request), reason);
    }

    /** A client as the log names it. The query is left out, since it holds tokens. */
    public static String describe(ConnectRequest request) {
        return request.remoteAddress() + " at " + request.path();
    }

    /** Admits the holder of a good token. */
    public CompletionStage<AuthResult> check(Request request, Optional<String> token) {
        return check(request, token, false, false);
    }

    /**
     * Admits the holder of a good token, and optionally a client without a token. A bad token is always refused.
     *
     * @param cookiesCount whether validators are asked, with an empty token, about a request from a trusted origin
     * @param anonymousAllowed whether a client that nothing identifies is let in
     */
    public CompletionStage<AuthResult> check(
            Request request, Optional<String> offered, boolean cookiesCount, boolean anonymousAllowed) {
        return check(request, offered, cookiesCount, anonymousAllowed, false);
    }

    /**
     * Lets anonymous clients in, and takes a token that may be meant for someone else: one that no validator knows
     * counts as no token. An expired or revoked one is still refused.
     */
    public CompletionStage<AuthResult> checkOrAnonymous(
            Request request, Optional<String> offered, boolean cookiesCount) {
        return check(request, offered, cookiesCount, true, true);
    }

    private CompletionStage<AuthResult> check(
            Request request,
            Optional<String> offered,
            boolean cookiesCount,
            boolean anonymousAllowed,
            boolean mayBeForeign) {
        if (!origins.allows(request)) {
            return CompletableFuture.completedFuture(refuse(RefusalReason.ORIGIN, request));
        }
        Request vetted = origins.vetted(request);
        // A token that the container did not check goes to the validators alone, so a bad token is refused even if the
        // client has a login.
        Optional<ContainerLogin> login =
                vetted.login().filter(found -> offered.map(found::isProvedBy).orElse(true));
        String token = login.isPresent() ? "" : offered.orElse("");
        if (token.isEmpty() && login.isEmpty() && !(cookiesCount && origins.trusts(request))) {
            return CompletableFuture.completedFuture(withoutToken(request, anonymousAllowed));
        }
        List<IdentityValidator> chain = Stream.concat(
                        validators.stream(), login.stream().map(Authenticator::validatorOf))
                .toList();
        Validation validation = new Validation(chain, this::requireNotRevoked, host, token, vetted);
        Optional<PendingHandshakes.Handshake> handshake = handshakes.begin(timeout, validation::abandon);
        if (handshake.isEmpty() || !unfinishedValidations.tryAcquire()) {
            handshake.ifPresent(PendingHandshakes.Handshake::end);
            return CompletableFuture.completedFuture(refuse(RefusalReason.TOO_MANY_HANDSHAKES, request));
        }
        executor.execute(() -> {
            validation.run();
            unfinishedValidations.release();
        });
        return validation.result().handle((identity, failure) -> {
            handshake.get().end();
            if (failure != null) {
                return failed(failure, token, request, validation);
            }
            return identity.map(found -> identified(found, token, login, request))
                    .orElseGet(() -> mayBeForeign || token.isEmpty()
                            ? withoutToken(request, anonymousAllowed)
                            : badToken(request, validation));
        });
    }

    /**
     * A validator that accepts the container's login. It is asked last, so that the application's validators can give a
     * logged-in user another identity.
     */
    private static IdentityValidator validatorOf(ContainerLogin login) {
        return (token, request) -> Optional.of(login.identity());
    }

    private void requireNotRevoked(Identity identity) {
        boolean revoked;
        try {
            revoked = revocations.stream().anyMatch(isRevoked -> isRevoked.test(identity));
        } catch (RuntimeException brokerUnavailable) {
            // The broker reports its outage once; a line for every reconnecting client would flood the log.
            LOG.debug(() -> "Could not check for a revocation: " + brokerUnavailable);
            throw new Stop(RefusalReason.VALIDATOR_FAILED);
        }
        if (revoked) {
            throw new Stop(RefusalReason.TOKEN_REVOKED);
        }
    }

    private AuthResult identified(Identity found, String token, Optional<ContainerLogin> login, Request request) {
        // An identity that a validator derives from a login expires no later than that login.
        Identity identity = login.flatMap(given -> given.identity().expiry())
                .filter(end -> found.expiry().map(end::isBefore).orElse(true))
                .map(found::withExpiry)
                .orElse(found);
        if (identity.expiry().filter(expiry -> !timers.now().isBefore(expiry)).isPresent()) {
            return refuse(RefusalReason.TOKEN_EXPIRED, request);
        }
        // A session is taken over only by a client with the same credential, which for a login is the same browser.
        String credential = login.map(given -> "login\n" + given.id()).orElse(token);
        return new AuthResult.Admitted(identity, SecretDigest.of(credential), login.orElse(null));
    }

    private AuthResult withoutToken(Request request, boolean anonymousAllowed) {
        if (anonymousAllowed) {
            return new AuthResult.Admitted(Identity.anonymous(), SecretDigest.of(""));
        }
        if (!origins.trusts(request)
                && (request.login().isPresent() || request.header("Cookie").isPresent())) {
            String reason = "it sent no token, and its cookies and login were ignored, because its origin "
                    + request.header("Origin").orElse("") + " is not named in cryo.auth.allowed-origins";
            return new AuthResult.Refused(count(RefusalReason.NO_TOKEN, "cookies", describe(request), reason));
        }
        return refuse(RefusalReason.NO_TOKEN, request);
    }

    private AuthResult badToken(Request request, Validation validation) {
        List<String> declined = validation.reasons();
        String kind = declined.stream().map(Authenticator::kindOf).collect(Collectors.joining());
        String reason =
                RefusalReason.BAD_TOKEN.explanation() + (declined.isEmpty() ? "" : ": " + String.join("; ", declined));
        return new AuthResult.Refused(count(RefusalReason.BAD_TOKEN, kind, describe(request), reason));
    }

    /**
     * The first words of a validator's reason, such as "its aud" or "it has no exp", by which the log groups refusals.
     * They end before any quotation from the token.
     */
    private static String kindOf(String reason) {
        return Stream.of(reason.split(" ", 5))
                .limit(reason.startsWith("its ") ? 2 : 4)
                .collect(Collectors.joining(" "));
    }

    private AuthResult failed(Throwable failure, String token, Request request, Validation validation) {
        if (failure instanceof Stop stop) {
            return refuse(stop.refusal, request);
        }
        long now = timers.nanos();
        // Anyone can cause this line, so it is written at most once a second; the metric counts them all.
        if (now - quietUntil >= 0) {
            quietUntil = now + Duration.ofSeconds(1).toNanos();
            LOG.warn("A token validator failed, so its client is refused", failure, token);
        }
        String reason = validation.lastAsked()
                + (failure instanceof TimeoutException
                        ? " gave no answer within cryo.auth.timeout"
                        : " threw " + failure.getClass().getName());
        return new AuthResult.Refused(count(RefusalReason.VALIDATOR_FAILED, request, reason));
    }

    private AuthResult refuse(RefusalReason refusal, Request request) {
        return new AuthResult.Refused(count(refusal, request));
    }

    /** Thrown to refuse the client without asking further validators. */
    @SuppressWarnings("serial")
    private static final class Stop extends RuntimeException {
        private final RefusalReason refusal;

        Stop(RefusalReason refusal) {
            super(null, null, false, false);
            this.refusal = refusal;
        }
    }
}
