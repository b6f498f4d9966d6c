package io.cryo.internal.transport.servlet;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.Identity;
import io.cryo.internal.auth.Authenticator;
import io.cryo.internal.auth.BearerToken;
import io.cryo.internal.auth.SecretDigest;
import io.cryo.internal.cluster.ClusterSignals;
import io.cryo.internal.console.ConsoleFeature;
import io.cryo.internal.container.Container;
import io.cryo.internal.container.Containers;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.http.ContainerLogin;
import io.cryo.internal.http.Request;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.SessionEnd;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.OptionalApi;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletContext;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.HttpSession;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.security.Principal;
import java.util.Collections;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Lets a user whom the container has authenticated connect without a token, and closes that user's sessions on all
 * nodes when the login ends. Thread-safe.
 */
final class ContainerLogins {
    private static final Log LOG = Log.of(ContainerLogins.class);
    private static final String ATTRIBUTE = ContainerLogins.class.getName();
    private static final String SIGNAL = "logout";
    private static final Pattern ROLE_NAME = Pattern.compile("<role-name>\\s*([^<]+?)\\s*</role-name>");

    private final ServerContext server;
    private final Container container;
    private final ClusterSignals signals;
    private final Supplier<Executor> callersContext;
    /** The roles to test with {@code isUserInRole}, because the servlet API cannot list a user's roles. */
    private final Set<String> knownRoles = new HashSet<>();

    private ContainerLogins(
            ServletContext context, ServerContext server, Container container, Set<String> annotatedRoles) {
        this.server = server;
        this.container = container;
        callersContext = CallerContext.capturer();
        knownRoles.addAll(annotatedRoles);
        knownRoles.addAll(rolesInDescriptor(context));
        knownRoles.addAll(server.settings().list(Authenticator.CONTAINER_ROLES_KEY));
        server.settings().text(ConsoleFeature.ROLE_KEY).ifPresent(knownRoles::add);
        knownRoles.removeAll(Set.of("*", "**"));
        signals = server.service(ClusterSignals.class);
        signals.on(SIGNAL, this::closeSessions);
        context.setAttribute(ATTRIBUTE, this);
    }

    static Optional<ContainerLogins> ifEnabled(
            ServletContext context, ServerContext server, Container container, Set<String> annotatedRoles) {
        return server.authenticator().takesContainerLogins()
                        || server.settings().text(ConsoleFeature.ROLE_KEY).isPresent()
                ? Optional.of(new ContainerLogins(context, server, container, annotatedRoles))
                : Optional.empty();
    }

    private static List<String> rolesInDescriptor(ServletContext context) {
        try (InputStream descriptor = context.getResourceAsStream("/WEB-INF/web.xml")) {
            return descriptor == null
                    ? List.of()
                    : ROLE_NAME
                            .matcher(new String(descriptor.readAllBytes(), UTF_8))
                            .results()
                            .map(role -> role.group(1))
                            .toList();
        } catch (IOException unreadable) {
            throw new UncheckedIOException(unreadable);
        }
    }

    /**
     * Returns the copy with the request's login, if it has one. Call this on the request's thread, inside the
     * application's filters.
     */
    Request addTo(Request copy, HttpServletRequest request) {
        // If only the console's role is set, logins count for the console's API and must not replace a client's token.
        if (!server.authenticator().takesContainerLogins()
                && !copy.routePath().startsWith(ConsoleFeature.path(server) + "/api/")) {
            return copy;
        }
        Principal principal = request.getUserPrincipal();
        if (principal == null
                || principal.getName() == null
                || principal.getName().isEmpty()) {
            return copy;
        }
        Optional<JwtPrincipal> jwt =
                OptionalApi.MICROPROFILE_JWT.isPresent() ? JwtPrincipal.of(principal) : Optional.empty();
        Set<String> candidates = new HashSet<>(knownRoles);
        candidates.addAll(jwt.map(JwtPrincipal::groups).orElse(Set.of()));
        // Ask for groups only if the container knows the user, and not if a filter has made the principal up.
        if (Containers.unwrapped(request).getUserPrincipal() != null) {
            candidates.addAll(container.groupsOf(request));
        }
        Identity named = Identity.named(principal.getName())
                .withRoles(candidates.stream().filter(request::isUserInRole).toList());
        Identity identity = jwt.map(
                        token -> token.addTimes(named, server.authenticator().clockSkew()))
                // The container has checked the login just now, so an earlier revocation of tokens does not cover it.
                .orElseGet(() -> named.withIssuedAt(server.timers().now()));
        Optional<String> bearer = HttpServletRequest.FORM_AUTH.equals(request.getAuthType())
                ? Optional.empty()
                : BearerToken.inHeader(copy);
        return copy.withLogin(new Login(
                principal, identity, stateOf(request, principal), bearer.map(SecretDigest::of), callersContext.get()));
    }

    /**
     * Finds or creates the login's state in the user's HTTP session, where it is told of that session's end. Without an
     * HTTP session, each request gets a new state.
     */
    private LoginState stateOf(HttpServletRequest request, Principal user) {
        HttpSession session = request.getSession(false);
        if (session == null) {
            return new LoginState(user.getName());
        }
        // Two concurrent requests must not replace each other's state, because a state that is replaced counts as
        // ended.
        synchronized (this) {
            if (session.getAttribute(ATTRIBUTE) instanceof LoginState known && known.isCurrentFor(user.getName())) {
                return known;
            }
            LoginState state = new LoginState(user.getName());
            session.setAttribute(ATTRIBUTE, state);
            return state;
        }
    }

    /**
     * Passes on one of the application's own requests, and checks afterwards whether it logged the user out. The HTTP
     * session cannot tell that, since {@code request.logout()} need not end it.
     */
    void watchForLogout(HttpServletRequest request, HttpServletResponse response, FilterChain chain)
            throws IOException, ServletException {
        Principal before = request.getUserPrincipal();
        if (before == null) {
            chain.doFilter(request, response);
            return;
        }
        Set<String> credentials = credentialsOf(request.getHeader("Cookie"), request.getHeader("Authorization"));
        try {
            chain.doFilter(request, response);
        } finally {
            // A request that has gone asynchronous may already have been completed, and reused, by another thread.
            Principal after = request.isAsyncStarted() ? before : request.getUserPrincipal();
            if (after == null || !before.getName().equals(after.getName())) {
                loggedOut(before.getName(), request.getSession(false), credentials);
            }
        }
    }

    private void loggedOut(String user, @Nullable HttpSession session, Set<String> credentials) {
        if (session != null) {
            session.removeAttribute(ATTRIBUTE);
        }
        // A login may live in a cookie of its own, without an HTTP session. Its Cryo sessions are then found by the
        // cookies, which the same browser sent when it connected.
        announce(user, credentials);
    }

    /**
     * Called when a login state is removed from its HTTP session. With replicated sessions, that may be on any node.
     */
    static void ended(ServletContext context, LoginState state) {
        if (context.getAttribute(ATTRIBUTE) instanceof ContainerLogins logins) {
            logins.announce(state.user(), Set.of(state.id()));
        }
    }

    /**
     * Tells every node which of a user's logins have ended. Each mark is a login's id or the digest of a credential.
     * The user's name comes last in the signal, because only the name may contain spaces.
     */
    private void announce(String user, Set<String> marks) {
        String signal = String.join(",", marks) + " " + user;
        closeSessions(signal);
        if (server.sessions().isAccepting()) {
            signals.send(SIGNAL, signal).exceptionally(failure -> {
                LOG.warn("Other nodes were not told of a logout, so the user's sessions there stay open", failure);
                return null;
            });
        }
    }

    private void closeSessions(String signal) {
        String[] parts = signal.split(" ", 2);
        Set<String> marks = Set.copyOf(List.of(parts[0].split(",")));
        for (Session session : server.sessions().ofUser(parts[1])) {
            if (session.login().orElse(null) instanceof Login login && login.isMarkedBy(marks, session.request())) {
                session.close(SessionEnd.LOGGED_OUT);
            }
        }
    }

    /**
     * Returns a digest of each cookie and of the {@code Authorization} header. The values themselves are secrets, and
     * must not be sent to other nodes.
     */
    private static Set<String> credentialsOf(@Nullable String cookies, @Nullable String authorization) {
        return Stream.concat(
                        Stream.ofNullable(cookies).flatMap(all -> Stream.of(all.split(";"))),
                        Stream.ofNullable(authorization))
                .map(text -> HexFormat.of()
                        .formatHex(SecretDigest.sha256(text.strip().getBytes(UTF_8)), 0, 12))
                .collect(Collectors.toSet());
    }

    /**
     * Hides the user and the HTTP session from the upgrade. The container would otherwise close the WebSocket itself
     * when the HTTP session ends, with a code that does not tell the client why.
     */
    static HttpServletRequest withoutLogin(HttpServletRequest request) {
        return new HttpServletRequestWrapper(request) {
            @Override
            public @Nullable HttpSession getSession(boolean create) {
                return create ? super.getSession(true) : null;
            }

            @Override
            public @Nullable Principal getUserPrincipal() {
                return null;
            }
        };
    }

    private record Login(
            Principal principal, Identity identity, LoginState state, Optional<SecretDigest> bearer, Executor context)
            implements ContainerLogin {
        @Override
        public String id() {
            return state.isInHttpSession() ? state.id() : "";
        }

        @Override
        public boolean isProvedBy(String token) {
            return bearer.filter(SecretDigest.of(token)::equals).isPresent();
        }

        @Override
        public boolean hasEnded() {
            return state.hasEnded();
        }

        @Override
        public void runAs(Runnable task) {
            context.execute(task);
        }

        boolean isMarkedBy(Set<String> marks, Request opening) {
            return state.isInHttpSession()
                    ? marks.contains(state.id())
                    : !Collections.disjoint(
                            marks,
                            credentialsOf(
                                    opening.header("Cookie").orElse(null),
                                    opening.header("Authorization").orElse(null)));
        }
    }
}
