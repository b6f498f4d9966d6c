package io.cryo.internal.console;

import io.cryo.internal.auth.Authenticator;
import io.cryo.internal.auth.BearerToken;
import io.cryo.internal.auth.SecretDigest;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.http.ContainerLogin;
import io.cryo.internal.http.Request;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;

/** Decides who may use the console's API, and throttles those who guess its key. Thread-safe. */
final class ConsoleLogin {
    /** The header in which a node hands out its {@link #pass()}, and in which a client shows those that it has. */
    static final String PASS_HEADER = "X-Cryo-Console-Pass";

    static final Duration WINDOW = Duration.ofMinutes(1);

    private static final int MAX_FAILURES = 10;
    private static final int MAX_ADDRESSES = 10_000;
    private static final int IPV6_PREFIX_BYTES = 8;

    private record Failures(long since, int count) {}

    private final ServerContext server;
    private final Optional<SecretDigest> key;
    private final Optional<String> role;
    private final String pass = UUID.randomUUID().toString();

    /** The recent wrong keys by network address, oldest first. Guarded by this. */
    private final Map<String, Failures> failures = new LinkedHashMap<>();

    ConsoleLogin(ServerContext server, Optional<String> key, Optional<String> role) {
        this.server = server;
        this.key = key.map(SecretDigest::of);
        this.role = role;
    }

    /**
     * A random token that proves an earlier login on this node. It grants no access, but exempts its holder from the
     * throttle, so that a stranger behind the same proxy or NAT cannot lock an operator out.
     */
    String pass() {
        return pass;
    }

    /**
     * Checks the login, and returns a description of the operator for the log of actions.
     *
     * @throws ApiException if the request may not use the console
     */
    String operatorOf(Request request) {
        if (isFromForeignPage(request)) {
            throw refuse(
                    request, 403, "The request comes from another site's page; behind a proxy, see cryo.proxy.trusted");
        }
        Optional<ContainerLogin> login = request.login();
        if (login.isPresent()
                && role.filter(login.get().identity().roles()::contains).isPresent()) {
            return login.get().identity().name() + " from " + request.remoteAddress();
        }
        Optional<String> offered = BearerToken.inHeader(request);
        if (offered.isEmpty() || key.isEmpty()) {
            throw new ApiException(
                    401,
                    key.isPresent()
                            ? "Send cryo.console.key as Authorization: Bearer <key>"
                            : "Log in to the application as a user with the role that cryo.console.role names");
        }
        checkKey(request, SecretDigest.of(offered.get()));
        return "the key's holder from " + request.remoteAddress();
    }

    /**
     * Checks the throttle and the key in one step under the lock, so that guesses which are sent in parallel are all
     * counted.
     */
    private synchronized void checkKey(Request request, SecretDigest offered) {
        long now = server.timers().nanos();
        String address = networkOf(request.remoteAddress());
        Failures earlier = failures.get(address);
        if (earlier == null || now - earlier.since() >= WINDOW.toNanos()) {
            failures.remove(address);
            earlier = new Failures(now, 0);
        }
        if (earlier.count() >= MAX_FAILURES && !hasPass(request)) {
            throw refuse(request, 429, "Too many wrong keys came from this address; wait a minute");
        }
        if (!key.equals(Optional.of(offered))) {
            failures.put(address, new Failures(earlier.since(), earlier.count() + 1));
            if (failures.size() > MAX_ADDRESSES) {
                failures.remove(failures.keySet().iterator().next());
            }
            throw refuse(request, 401, "The key is not cryo.console.key");
        }
    }

    private boolean hasPass(Request request) {
        return request.headerList(PASS_HEADER).stream().map(SecretDigest::of).anyMatch(SecretDigest.of(pass)::equals);
    }

    /** One IPv6 host commonly has a whole /64 network to send from, so that counts as one address. */
    private static String networkOf(String address) {
        if (!address.contains(":")) {
            return address;
        }
        try {
            // In brackets the text is only parsed, and never looked up as a name.
            byte[] bytes = InetAddress.getByName(address.startsWith("[") ? address : "[" + address + "]")
                    .getAddress();
            return HexFormat.of().formatHex(bytes, 0, Math.min(bytes.length, IPV6_PREFIX_BYTES));
        } catch (UnknownHostException notAnAddress) {
            return address;
        }
    }

    /**
     * Whether a page of another origin made the request. Only the console's own page is trusted, and not the origins
     * that may connect as clients.
     */
    private static boolean isFromForeignPage(Request request) {
        Optional<String> site = request.header("Sec-Fetch-Site");
        if (site.isPresent()) {
            return !site.get().equals("same-origin") && !site.get().equals("none");
        }
        String host = request.header("Host").orElse("");
        return request.header("Origin")
                .filter(origin -> !origin.replaceFirst("^https?://", "").equalsIgnoreCase(host))
                .isPresent();
    }

    private ApiException refuse(Request request, int status, String reason) {
        server.authenticator()
                .reasons()
                .report("console " + status, "Refused a console login", Authenticator.describe(request), reason);
        return new ApiException(status, reason);
    }
}
