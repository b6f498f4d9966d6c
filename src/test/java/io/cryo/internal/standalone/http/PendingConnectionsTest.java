package io.cryo.internal.standalone.http;

import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.EmbeddedServer;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.http.Exchange;
import io.cryo.internal.http.Response;
import io.cryo.internal.server.Node;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** The bound on connections whose request has not arrived yet. */
class PendingConnectionsTest {
    private static final int ROOM = 8;

    private final EmbeddedServer server = EmbeddedServer.builder()
            .port(0)
            .validator(token -> false)
            .setting("cryo.limits.memory", "" + 2 * ROOM * PendingConnections.CONNECTION_WEIGHT)
            .setting("cryo.max-message-size", "1KiB")
            .start();
    private final ServerContext context = ((Node) server.server()).context();
    private final List<TextSocket> clients = new ArrayList<>();

    @AfterEach
    void stop() throws IOException {
        for (TextSocket client : clients) {
            client.close();
        }
        server.close();
    }

    /** A connection that the server is known to have accepted. */
    private TextSocket connect() throws IOException {
        TextSocket client = new TextSocket(server.port());
        clients.add(client);
        assertThat(client.ask("HEAD /absent HTTP/1.1").head()).startsWith("HTTP/1.1 404");
        return client;
    }

    @Test
    void theLongestIdleMakeRoomButAHeldRequestStays() throws IOException {
        CompletableFuture<Exchange> held = new CompletableFuture<>();
        context.routes().addHttp("/held", held::complete);
        TextSocket poller = connect().ask("GET /held HTTP/1.1");
        RecordingListener.await(held);
        TextSocket oldest = connect();
        TextSocket second = connect();

        for (int i = 2; i <= ROOM; i++) {
            connect();
        }

        assertThat(oldest.rest()).isEmpty();
        assertThat(second.ask("HEAD /absent HTTP/1.1").head()).startsWith("HTTP/1.1 404");
        RecordingListener.await(held).respond(Response.empty(200));
        assertThat(poller.head()).startsWith("HTTP/1.1 200");
    }

    @Test
    void anUnfinishedBodyTakesRoom() throws IOException {
        context.routes().addHttp("/upload", exchange -> exchange.readBody(Integer.MAX_VALUE));
        TextSocket idle = connect();

        connect()
                .ask("POST /upload HTTP/1.1", "Content-Length: 9000000")
                .send(new byte[ROOM * PendingConnections.CONNECTION_WEIGHT]);

        assertThat(idle.rest()).isEmpty();
    }
}
