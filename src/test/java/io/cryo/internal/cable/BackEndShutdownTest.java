package io.cryo.internal.cable;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Tests the disconnect calls to an AnyCable back end when the server stops. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class BackEndShutdownTest {
    @Test
    void theBackEndHearsOfEveryConnectionsEndBeforeTheServerHasStopped() throws Exception {
        List<String> calls = new CopyOnWriteArrayList<>();
        HttpServer backEnd = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
        backEnd.createContext("/", exchange -> {
            try (exchange) {
                calls.add(exchange.getRequestURI().getPath());
                exchange.sendResponseHeaders(200, 0);
                exchange.getResponseBody().write("{\"status\":1}".getBytes(UTF_8));
            }
        });
        backEnd.start();
        String url = "http://127.0.0.1:" + backEnd.getAddress().getPort();
        List<Stream<String>> clients = new ArrayList<>();
        try (RedisNode node = new RedisNode(
                "memory",
                "http",
                "cryo.cable.rpc-url",
                url,
                "cryo.cable.rpc-disconnect",
                "always",
                "cryo.cable.rpc-timeout",
                "60s")) {
            for (int user = 0; user < 10; user++) {
                clients.add(node.events("user-" + user, "a"));
            }
        } finally {
            backEnd.stop(0);
            clients.forEach(Stream::close);
        }

        assertThat(calls).hasSize(10).containsOnly("/disconnect");
    }
}
