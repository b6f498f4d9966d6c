package io.cryo.internal.transport.servlet;

import io.cryo.internal.container.Container;
import io.cryo.internal.container.SocketControl;
import io.cryo.internal.endpoint.EndpointKind;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.http.HttpRoute;
import io.cryo.internal.http.Request;
import io.cryo.internal.http.Response;
import io.cryo.internal.http.RouteChoice;
import io.cryo.internal.http.Upgrade;
import io.cryo.internal.http.WebSocketRoute;
import io.cryo.internal.util.Log;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Passes the requests for Cryo's routes to those routes, and all others on to the application. */
final class RequestRouter {
    private static final Log LOG = Log.of(RequestRouter.class);

    private final ServerContext server;
    private final Container container;
    private final Upgrader upgrader;
    private final FilterPass filters;
    private final boolean appliesFilters;
    private final @Nullable ContainerLogins logins;
    private final PathClashes clashes;

    /** A request that the application's filters have let through: Cryo's copy of it, and the filters' wrapper. */
    private record Passed(Request request, HttpServletRequest wrapped) {}

    RequestRouter(
            ServerContext server,
            Container container,
            Upgrader upgrader,
            FilterPass filters,
            Optional<ContainerLogins> logins,
            PathClashes clashes) {
        this.server = server;
        this.container = container;
        this.upgrader = upgrader;
        this.filters = filters;
        this.logins = logins.orElse(null);
        this.clashes = clashes;
        appliesFilters = server.settings().choice(FilterPass.KEY, FilterPass.Mode.APPLY) == FilterPass.Mode.APPLY;
    }

    PathClashes clashes() {
        return clashes;
    }

    void dispatch(HttpServletRequest request, HttpServletResponse response, FilterChain chain)
            throws IOException, ServletException {
        String path = Requests.routePath(request);
        RouteChoice choice = server.routes().choose(path, () -> Requests.copy(request, path));
        if (choice instanceof RouteChoice.WebSocket webSocket) {
            upgrade(webSocket.route(), path, request, response, chain);
        } else if (choice instanceof RouteChoice.Http http) {
            serve(http.route(), path, request, response, chain);
        } else if (EndpointKind.isOwnPath(path)) {
            send(response, Response.text(404, "Not found"));
        } else if (logins != null) {
            logins.watchForLogout(request, response, chain);
        } else {
            chain.doFilter(request, response);
        }
    }

    private void upgrade(
            WebSocketRoute route,
            String path,
            HttpServletRequest request,
            HttpServletResponse response,
            FilterChain chain)
            throws IOException, ServletException {
        Optional<Passed> passed = passFilters(
                path, clashes.hideFromEndpoints(path, ServletRequestBody.withoutBody(request)), response, chain);
        if (passed.isEmpty()) {
            return;
        }
        Request copy = passed.get().request();
        // An upgrade must happen on the request's own thread, so that thread waits for the validators.
        Upgrade answer = route.admit(copy).toCompletableFuture().join();
        if (answer instanceof Upgrade.Accepted accepted) {
            upgrader.upgrade(
                    copy.login().isPresent() ? ContainerLogins.withoutLogin(request) : request, response, accepted);
        } else if (answer instanceof Upgrade.Refused refused) {
            send(response, refused.response());
        }
    }

    private void serve(
            HttpRoute route, String path, HttpServletRequest request, HttpServletResponse response, FilterChain chain)
            throws IOException {
        // The request is suspended first, because a container refuses that once it has called a filter that is not
        // asynchronous, and most filters are not.
        container.allowAsync(request);
        if (!request.isAsyncSupported()) {
            LOG.warn("Cryo cannot serve " + path
                    + ", because a filter on that path is not asynchronous; give each one asyncSupported=true");
            send(response, Response.text(500, "Internal error"));
            return;
        }
        AsyncRequest async = AsyncRequest.suspend(request, server.workers());
        Optional<Passed> passed = Optional.empty();
        try {
            passed = passFilters(path, request, response, chain);
        } catch (ServletException | IOException | RuntimeException failure) {
            LOG.warn("A filter failed on a request for " + path, failure);
            if (!response.isCommitted()) {
                response.sendError(HttpServletResponse.SC_INTERNAL_SERVER_ERROR);
            }
        }
        if (passed.isEmpty()) {
            async.completeNow();
            return;
        }
        Request copy = passed.get().request();
        SocketControl socket = container.socketOf(request);
        if (socket.readsPastBody() && request.getHeader("Transfer-Encoding") != null) {
            // The end of a chunked body shows only by reading past it, which makes this container lose the connection's
            // next request. So the connection is closed after this one.
            response.setHeader("Connection", "close");
        }
        ServletRequestBody body =
                ServletRequestBody.of(request, passed.get().wrapped(), async, socket, server.timers());
        ServletExchange exchange = new ServletExchange(copy, body, response, async, socket, server.timers());
        if (!LOG.guard("Serving " + copy, () -> route.handle(exchange))) {
            exchange.respond(Response.text(500, "Internal error"));
        }
    }

    private Optional<Passed> passFilters(
            String path, HttpServletRequest request, HttpServletResponse response, FilterChain chain)
            throws IOException, ServletException {
        Function<HttpServletRequest, Passed> atEnd = wrapped -> {
            Request copy = server.proxies().resolve(Requests.copy(wrapped, path));
            return new Passed(logins == null ? copy : logins.addTo(copy, wrapped), wrapped);
        };
        return appliesFilters ? filters.run(request, response, chain, atEnd) : Optional.of(atEnd.apply(request));
    }

    static void send(HttpServletResponse target, Response response) throws IOException {
        Requests.setHead(target, response);
        target.setContentLength(response.body().length);
        target.getOutputStream().write(response.body());
        target.flushBuffer();
    }
}
