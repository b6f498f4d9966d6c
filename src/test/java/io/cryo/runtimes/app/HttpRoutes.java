package io.cryo.runtimes.app;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.ServerStarted;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.http.Exchange;
import io.cryo.internal.http.Response;
import io.cryo.internal.server.Node;
import io.cryo.internal.transport.Link;
import io.cryo.internal.transport.LinkListener;
import io.cryo.internal.transport.Payload;
import io.cryo.internal.transport.WireMessage;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Inject;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;

/** Routes that use every part of an {@link Exchange}, as the protocols over HTTP do. */
@ApplicationScoped
public class HttpRoutes {
    public static final int BODY_LIMIT = 1 << 20;

    @Inject
    Journal journal;

    private ServerContext server;

    void add(@Observes ServerStarted started) {
        server = ((Node) started.server()).context();
        server.routes().addHttp("/exchange/echo", this::echoLater);
        server.routes().addHttp("/exchange/lines", this::streamLines);
    }

    private void echoLater(Exchange exchange) {
        server.timers()
                .after(
                        Duration.ofMillis(20),
                        () -> exchange.readBody(BODY_LIMIT)
                                .thenAccept(body ->
                                        exchange.respond(body.map(bytes -> Response.of(201, "text/plain", bytes))
                                                .orElse(Response.text(413, "too long")))));
    }

    private void streamLines(Exchange exchange) {
        String name = exchange.request().parameter("name").orElseThrow();
        long count = Long.parseLong(exchange.request().parameter("count").orElseThrow());
        exchange.stream(Response.of(200, "text/event-stream", "start\n".getBytes(UTF_8)), link -> {
            writeFrom(link, 0, count);
            return new LinkListener() {
                @Override
                public void onText(String message) {}

                @Override
                public void onBinary(ByteBuffer message) {}

                @Override
                public void onClosed(int code, String reason) {
                    server.workers().execute(() -> journal.add(name, "closed " + code));
                }
            };
        });
    }

    private void writeFrom(Link link, long line, long count) {
        if (line == count) {
            link.close(1000, "");
            return;
        }
        link.write(List.of(WireMessage.of(Payload.text(line + " " + "x".repeat(1000) + "\n"))), written -> {
            if (written) {
                server.workers().execute(() -> writeFrom(link, line + 1, count));
            }
        });
    }
}
