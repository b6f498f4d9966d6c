package io.cryo.internal.standalone;

import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.http.Exchange;
import io.cryo.internal.http.HttpRoute;
import io.cryo.internal.http.Response;
import io.cryo.internal.util.LimitedExecutor;
import io.cryo.internal.util.Log;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.function.Supplier;

/**
 * A route whose answer is costly, may block, and is the same for everyone. All requests that arrive while an answer is
 * being made share the next one. Answers are made outside the callbacks' share of the workers, so neither a flood of
 * requests nor busy callbacks keep a health probe waiting.
 */
final class CoalescingRoute implements HttpRoute {
    static final int MAX_WAITING = 1000;

    private static final Log LOG = Log.of(CoalescingRoute.class);

    private final ServerContext server;
    private final Supplier<Response> answer;
    private final Executor serial;

    // Guarded by this.
    private final List<Exchange> waiting = new ArrayList<>();
    private boolean scheduled;

    CoalescingRoute(ServerContext server, Supplier<Response> answer) {
        this.server = server;
        this.answer = answer;
        serial = new LimitedExecutor(server.workers(), 1);
    }

    @Override
    public void handle(Exchange exchange) {
        if (!List.of("GET", "HEAD").contains(exchange.request().method())) {
            exchange.respond(Response.text(405, "Use GET").withHeader("Allow", "GET, HEAD"));
            return;
        }
        boolean isFull;
        boolean isFirst;
        synchronized (this) {
            isFull = waiting.size() == MAX_WAITING;
            isFirst = !scheduled;
            scheduled = true;
            if (!isFull) {
                waiting.add(exchange);
            }
        }
        exchange.onAbandoned(() -> forget(exchange));
        if (isFull) {
            exchange.respond(Response.text(503, "Too many requests are waiting for this answer"));
        } else if (isFirst) {
            serial.execute(this::answerAll);
        }
    }

    private synchronized void forget(Exchange exchange) {
        waiting.remove(exchange);
    }

    private void answerAll() {
        List<Exchange> asking;
        synchronized (this) {
            asking = List.copyOf(waiting);
            waiting.clear();
            scheduled = false;
        }
        if (!LOG.guard(
                "Reporting metrics or health", () -> server.host().inRequestScope(() -> tell(asking, answer.get())))) {
            tell(asking, Response.text(500, "Internal error"));
        }
    }

    private static void tell(List<Exchange> asking, Response response) {
        Response fresh = response.withHeader("Cache-Control", "no-store");
        asking.forEach(exchange -> exchange.respond(fresh));
    }
}
