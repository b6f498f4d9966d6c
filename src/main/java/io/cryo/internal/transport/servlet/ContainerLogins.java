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

/** Takes over the login of a user whom the container has authenticated, and notices when it ends. Thread-safe. */
final class ContainerLogins {
    private static final Log LOG = Log.of(ContainerLogins.class);
    private static final String ATTRIBUTE = ContainerLogins.class.getName();
    private static final String SIGNAL = "logout";
    private static final Pattern ROLE_NAME = Pattern.compile("<role-name>\\s*([^<]+?)\\s*</role-name>");

    private final ServerContext server;
    private final Container container;
    private final ClusterSignals signals;
    private final Supplier<Executor> callersContext;
    /** The servlet API can only be asked about a role by name, so these are the names that it is asked about. */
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

    /** The request with its login, if it has one. Call it on the request's thread, inside the application's filters. */
    Request addTo(Request copy, HttpServletRequest request) {
        // The console's role alone must not let a login stand in for a client's token.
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
        // A principal that a filter has made up is unknown to the container.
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

    /** The state that the user's HTTP session keeps, so that its end is noticed; a new one if there is no session. */
    private LoginState stateOf(HttpServletRequest request, Principal user) {
        HttpSession session = request.getSession(false);
        if (session == null) {
            return new LoginState(user.getName());
        }
        // Two requests at once must not replace each other's state, since being replaced ends it.
        synchronized (this) {
            if (session.getAttribute(ATTRIBUTE) instanceof LoginState known && known.isCurrentFor(user.getName())) {
                return known;
            }
            LoginState state = new LoginState(user.getName());
            session.setAttribute(ATTRIBUTE, state);
            return state;
        }
    }

    /** Passes one of the application's own requests on. {@code request.logout()} need not end the HTTP session. */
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
        // A login may live in a cookie of its own, without an HTTP session. The same browser sent the same cookie.
        announce(user, credentials);
    }

    /** Called when an HTTP session lets go of its state. With replicated sessions, that may be on any node. */
    static void ended(ServletContext context, LoginState state) {
        if (context.getAttribute(ATTRIBUTE) instanceof ContainerLogins logins) {
            logins.announce(state.user(), Set.of(state.id()));
        }
    }

    /** Tells every node which of a user's logins have ended. The marks contain no space, and the name comes last. */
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

    /** A digest of each cookie and of the {@code Authorization} header, since they travel to other nodes. */
    private static Set<String> credentialsOf(@Nullable String cookies, @Nullable String authorization) {
        return Stream.concat(
                        Stream.ofNullable(cookies).flatMap(all -> Stream.of(all.split(";"))),
                        Stream.ofNullable(authorization))
                .map(text -> HexFormat.of()
                        .formatHex(SecretDigest.sha256(text.strip().getBytes(UTF_8)), 0, 12))
                .collect(Collectors.toSet());
    }

    /** A container closes a logged-in user's WebSocket itself when the HTTP session ends, with a code that says nothing. */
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
