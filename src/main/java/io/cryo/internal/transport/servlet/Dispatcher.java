package io.cryo.internal.transport.servlet;

import io.cryo.internal.http.HttpRoute;
import io.cryo.internal.http.Request;
import io.cryo.internal.http.Response;
import io.cryo.internal.http.Routes;
import io.cryo.internal.http.Upgrade;
import io.cryo.internal.http.WebSocketRoute;
import io.cryo.internal.runtime.Log;
import io.cryo.internal.runtime.Timers;
import io.cryo.internal.transport.websocket.CryoEndpoint;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.Executor;

/** Gives the server the requests for its routes, and the application all others. */
final class Dispatcher {
    private static final Log LOG = Log.of(Dispatcher.class);

    private final Routes routes;
    private final Upgrader upgrader;
    private final PauseLimit pauses;
    private final Executor workers;
    private final Timers timers;

    Dispatcher(Routes routes, Upgrader upgrader, PauseLimit pauses, Executor workers, Timers timers) {
        this.routes = routes;
        this.upgrader = upgrader;
        this.pauses = pauses;
        this.workers = workers;
        this.timers = timers;
    }

    void dispatch(HttpServletRequest request, HttpServletResponse response, FilterChain chain)
            throws IOException, ServletException {
        String path = Requests.routePath(request);
        Optional<WebSocketRoute> webSocket = routes.webSocket(path);
        Optional<HttpRoute> http = routes.http(path);
        if (webSocket.isEmpty() && http.isEmpty() && !path.equals(CryoEndpoint.PATH)) {
            chain.doFilter(request, response);
            return;
        }
        Request copy = Requests.copy(request);
        if (copy.isWebSocketUpgrade() && webSocket.isPresent()) {
            // An upgrade must happen on the request's own thread, so that thread waits for the validators.
            Upgrade answer = webSocket.get().admit(copy).toCompletableFuture().join();
            if (answer instanceof Upgrade.Accepted accepted) {
                upgrader.upgrade(request, response, chain, pauses.apply(accepted));
            } else if (answer instanceof Upgrade.Refused refused) {
                send(response, refused.response());
            }
        } else if (http.isPresent()) {
            ServletExchange exchange = ServletExchange.start(copy, request, response, workers, timers);
            if (!LOG.guard("Serving " + copy, () -> http.get().handle(exchange))) {
                exchange.respond(Response.text(500, "Internal error"));
            }
        } else if (copy.isWebSocketUpgrade()) {
            // The annotated endpoint is deployed even when the settings name another path.
            send(response, Response.text(404, "Not found"));
        } else {
            chain.doFilter(request, response);
        }
    }

    private static void send(HttpServletResponse target, Response response) throws IOException {
        Requests.setHead(target, response);
        target.setContentLength(response.body().length);
        target.getOutputStream().write(response.body());
        target.flushBuffer();
    }
}
