package io.cryo.internal.cable;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.cryo.internal.json.Json;
import io.cryo.support.FakeLink;
import io.cryo.support.Ports;
import io.cryo.support.TestNode;
import io.cryo.topic.Topics;
import jakarta.json.JsonObject;
import jakarta.json.JsonValue;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Arrays;
import java.util.Queue;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Collectors;

/**
 * A node on manual time whose AnyCable back end is a real HTTP server that the test answers call by call. JSON is
 * written with single quotes.
 */
final class ScriptedBackEnd implements AutoCloseable {
    static final String USER = "{\"user\":\"7\"}";
    /** Long, because the HTTP client also applies it, in real time, to connecting. */
    static final Duration TIMEOUT = Duration.ofSeconds(60);

    final TestNode node;
    private final int port = Ports.free();
    private final Queue<Call> calls = new ConcurrentLinkedQueue<>();
    private HttpServer server;

    ScriptedBackEnd(String settings, Object... components) {
        start();
        node = new TestNode(
                "cryo.cable.rpc-url=http://127.0.0.1:%d/_anycable cryo.cable.rpc-timeout=%ds %s"
                        .formatted(port, TIMEOUT.toSeconds(), settings),
                components);
    }

    void start() {
        try {
            server = HttpServer.create(new InetSocketAddress("127.0.0.1", port), 0);
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
        server.createContext("/_anycable/", exchange -> {
            String body = new String(exchange.getRequestBody().readAllBytes(), UTF_8);
            calls.add(new Call(exchange, Json.parse(body).orElseThrow().asJsonObject()));
        });
        server.start();
    }

    /** The member {@code transmissions}, in which {@code ID} stands for the identifier. */
    static String transmissions(String identifier, String... frames) {
        return Arrays.stream(frames)
                .map(frame -> Json.quote(
                        FakeCableClient.json(frame).replace("ID", Json.quote(FakeCableClient.json(identifier)))))
                .collect(Collectors.joining(",", "'transmissions':[", "]"));
    }

    /** Runs the node until the condition holds. */
    void until(Callable<Boolean> condition) {
        await().pollInSameThread()
                .pollInterval(Duration.ofMillis(2))
                .atMost(Duration.ofSeconds(30))
                .until(() -> {
                    node.time().run();
                    return condition.call();
                });
    }

    /** The next call, which must be that method or command. */
    Call next(String expected) {
        until(() -> !calls.isEmpty());
        Call call = calls.remove();
        assertThat(call.kind()).isEqualTo(expected);
        return call;
    }

    void publish(String stream, Object value) {
        node.node().service(Topics.class).get(stream).publish(value);
    }

    long meter(String name, String... tags) {
        return node.meters().value("cryo.cable.rpc." + name, tags);
    }

    void assertNoCall() {
        node.time().run();
        assertThat(meter("active") + meter("waiting") + calls.size()).isZero();
    }

    FakeLink dial(String query, String... headers) {
        return node.upgrade(TestNode.request("/cable?" + query, headers));
    }

    /** A client that the back end has accepted as {@link #USER}. */
    FakeCableClient connect(String query, String... headers) {
        FakeLink link = dial(query, headers);
        next("connect").accept(USER);
        return new FakeCableClient(node, link);
    }

    FakeCableClient subscribed(FakeCableClient client, String identifier, String members) {
        client.subscribe(identifier);
        next("subscribe").reply("'status':1," + members);
        assertThat(client.summaries()).contains("confirm_subscription");
        return client;
    }

    @Override
    public void close() {
        server.stop(0);
    }

    /** A request that waits for its answer. Answering also runs the node until that has taken effect. */
    final class Call {
        private final HttpExchange exchange;
        final JsonObject body;

        private Call(HttpExchange exchange, JsonObject body) {
            this.exchange = exchange;
            this.body = body;
        }

        String kind() {
            return body.getString("command", exchange.getRequestURI().getPath().replace("/_anycable/", ""));
        }

        String header(String name) {
            return exchange.getRequestHeaders().getFirst(name);
        }

        JsonValue env(String name) {
            return body.getJsonObject("env").get(name);
        }

        void accept(String identifiers) {
            reply("'status':1,'identifiers':" + Json.quote(identifiers) + ","
                    + transmissions("", "{'type':'welcome'}"));
        }

        void reply(String members) {
            respond(200, FakeCableClient.json("{" + members + "}"));
        }

        /** With status 0 the connection is closed without an answer. */
        void respond(int status, String text) {
            long before = ended();
            try (exchange) {
                if (status > 0) {
                    exchange.getResponseHeaders().add("Connection", "close");
                    exchange.sendResponseHeaders(status, 0);
                    exchange.getResponseBody().write(text.getBytes(UTF_8));
                }
            } catch (IOException failure) {
                throw new UncheckedIOException(failure);
            }
            until(() -> ended() > before);
        }

        private long ended() {
            return meter("time") + meter("failures", "reason", "bad-reply");
        }
    }
}
