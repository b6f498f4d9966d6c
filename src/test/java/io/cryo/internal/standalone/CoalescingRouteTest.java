package io.cryo.internal.standalone;

import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.EmbeddedServer;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.http.Response;
import io.cryo.internal.server.Node;
import io.cryo.internal.standalone.http.TextSocket;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** How requests share a costly answer. */
class CoalescingRouteTest {
    private final EmbeddedServer server =
            EmbeddedServer.builder().port(0).validator(token -> false).start();
    private final ServerContext context = ((Node) server.server()).context();
    private final List<TextSocket> clients = new ArrayList<>();

    @AfterEach
    void stop() throws IOException {
        for (TextSocket client : clients) {
            client.close();
        }
        server.close();
    }

    private TextSocket connect() throws IOException {
        TextSocket client = new TextSocket(server.port());
        clients.add(client);
        return client;
    }

    @Test
    void thoseWhoAskMeanwhileShareTheNextAnswer() throws Exception {
        AtomicInteger made = new AtomicInteger();
        CompletableFuture<Void> begun = new CompletableFuture<>();
        CompletableFuture<Void> mayEnd = new CompletableFuture<>();
        CountDownLatch asked = new CountDownLatch(4);
        CoalescingRoute route = new CoalescingRoute(context, () -> {
            begun.complete(null);
            mayEnd.orTimeout(60, TimeUnit.SECONDS).join();
            return Response.empty(200 + made.getAndIncrement());
        });
        context.routes().addHttp("/costly", exchange -> {
            route.handle(exchange);
            asked.countDown();
        });
        TextSocket first = connect().ask("GET /costly HTTP/1.1");
        begun.get(30, TimeUnit.SECONDS);
        List<TextSocket> later = new ArrayList<>();
        for (int i = 0; i < 3; i++) {
            later.add(connect().ask("GET /costly HTTP/1.1"));
        }
        assertThat(asked.await(30, TimeUnit.SECONDS)).isTrue();

        mayEnd.complete(null);

        assertThat(first.head()).startsWith("HTTP/1.1 200");
        for (TextSocket client : later) {
            assertThat(client.head()).startsWith("HTTP/1.1 201");
        }
    }
}
