package io.cryo.internal.console;

import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.EmbeddedServer;
import io.cryo.Identity;
import io.cryo.IdentityValidator;
import io.cryo.client.CryoClient;
import io.cryo.internal.json.Json;
import io.cryo.topic.Access;
import io.cryo.topic.TopicPolicy;
import jakarta.json.JsonObject;
import jakarta.json.JsonString;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Calls one node's console API, and keeps the clients that a test connects to that node. */
final class ConsoleClient implements AutoCloseable {
    static final String KEY = "a-key-for-the-console-tests";
    static final Duration TIMEOUT = Duration.ofSeconds(30);

    private static final HttpClient HTTP =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

    private final int port;
    private final List<CryoClient> clients = new ArrayList<>();

    ConsoleClient(int port) {
        this.port = port;
    }

    /**
     * A server on which a token "user:name" stands for that user, and every topic that does not end in "secret" is
     * open.
     */
    static EmbeddedServer server(String... settings) {
        EmbeddedServer.Builder builder = EmbeddedServer.builder()
                .port(0)
                .setting("cryo.host", "127.0.0.1")
                .setting("cryo.rpc.enabled", "true")
                .component((IdentityValidator) (token, request) -> Optional.of(token)
                        .filter(text -> text.startsWith("user:"))
                        .map(text -> Identity.named(text.substring("user:".length()))))
                .component((TopicPolicy) (identity, topic, action) -> Access.grantIf(!topic.endsWith("secret")));
        for (String setting : settings) {
            String[] parts = setting.split("=", 2);
            builder.setting(parts[0], parts[1]);
        }
        return builder.start();
    }

    String url(String path) {
        return "http://127.0.0.1:" + port + "/cryo/console/" + path;
    }

    CryoClient connect(String user, String... topics) {
        CryoClient client = CryoClient.to("ws://127.0.0.1:" + port + "/cryo")
                .token("user:" + user)
                .noReconnect()
                .connect();
        clients.add(client);
        for (String topic : topics) {
            client.subscribe(topic, message -> {}).ready().toCompletableFuture().join();
        }
        return client;
    }

    /** Headers are names and values, alternating. Single quotes in the body stand for double ones. */
    HttpResponse<String> send(String method, String path, String body, String... headers) {
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(url(path)))
                .timeout(TIMEOUT)
                .method(method, HttpRequest.BodyPublishers.ofString(body.replace('\'', '"')));
        for (int i = 0; i < headers.length; i += 2) {
            request.header(headers[i], headers[i + 1]);
        }
        return HTTP.sendAsync(request.build(), HttpResponse.BodyHandlers.ofString())
                .join();
    }

    HttpResponse<String> post(String path, String body) {
        return send("POST", "api/" + path, body, "Authorization", "Bearer " + KEY, "Content-Type", "application/json");
    }

    JsonObject get(String path) {
        return jsonOf(send("GET", "api/" + path, "", "Authorization", "Bearer " + KEY));
    }

    /** One field of each row of a list. */
    List<String> column(String path, String list, String field) {
        return column(get(path), list, field);
    }

    static List<String> column(JsonObject answer, String list, String field) {
        return answer.getJsonArray(list).getValuesAs(JsonObject.class).stream()
                .map(row ->
                        row.get(field) instanceof JsonString text ? text.getString() : String.valueOf(row.get(field)))
                .toList();
    }

    static JsonObject jsonOf(HttpResponse<String> response) {
        assertThat(response.statusCode()).as(response.body()).isEqualTo(200);
        return Json.parse(response.body()).orElseThrow().asJsonObject();
    }

    @Override
    public void close() {
        clients.forEach(CryoClient::close);
    }
}
