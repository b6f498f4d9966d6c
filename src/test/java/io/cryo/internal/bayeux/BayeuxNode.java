package io.cryo.internal.bayeux;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.CryoSession;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.http.Request;
import io.cryo.internal.json.Json;
import io.cryo.support.FakeLink;
import io.cryo.support.RecordingHost;
import io.cryo.support.TestNode;
import io.cryo.topic.Access;
import io.cryo.topic.TopicPolicy;
import io.cryo.topic.Topics;
import jakarta.json.JsonObject;
import java.net.URLEncoder;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** A node that serves Bayeux, and raw clients of it. JSON is written with single quotes; every step runs to its end. */
final class BayeuxNode {
    static final String SECRET = "a-test-secret-of-32-characters-!";
    static final String HANDSHAKE = "{'channel':'/meta/handshake','version':'1.0','id':'h',"
            + "'supportedConnectionTypes':['long-polling','in-process']%s}";
    static final String TOKEN = ",'ext':{'token':'good'}";
    static final String AS_COMETD = ",'minimumVersion':'1.0'";

    /** Grants everything outside {@code private/}. */
    static final TopicPolicy OPEN =
            (identity, topic, action) -> topic.startsWith("private/") ? Access.deny("Private") : Access.grant();

    private final TestNode node;

    BayeuxNode(String settings, Object... components) {
        node = new TestNode("cryo.bayeux.enabled=true " + settings, components);
    }

    static JsonObject json(String text) {
        return Json.parse(text.replace('\'', '"')).orElseThrow().asJsonObject();
    }

    static String encoded(String json) {
        return URLEncoder.encode(json.replace('\'', '"'), UTF_8);
    }

    static List<String> dataOf(List<JsonObject> messages) {
        return messages.stream()
                .filter(message -> message.containsKey("data"))
                .map(message -> message.get("data"))
                .map(data -> BayeuxCommand.textOf(data).orElseGet(data::toString))
                .toList();
    }

    /** Hands the request to the server, whose workers have not run yet. */
    FakeExchange begin(String method, String target, byte[] body, String... headers) {
        Map<String, List<String>> byName = new HashMap<>(Map.of("Host", List.of("localhost:8080")));
        for (int i = 0; i < headers.length; i += 2) {
            byName.put(headers[i], List.of(headers[i + 1]));
        }
        String[] parts = target.split("\\?", 2);
        FakeExchange exchange = new FakeExchange(
                new Request(method, parts[0], parts[0], parts.length == 2 ? parts[1] : null, byName, "127.0.0.1"),
                body);
        context().routes().http(parts[0]).orElseThrow().handle(exchange);
        return exchange;
    }

    FakeExchange request(String method, String target, String body, String... headers) {
        FakeExchange exchange = begin(method, target, body.getBytes(UTF_8), headers);
        run();
        return exchange;
    }

    FakeExchange post(String json) {
        return request("POST", "/faye", json.replace('\'', '"'), "Content-Type", "application/json");
    }

    /** The error of the message's reply, or {@code "ok"}. */
    String outcome(String json) {
        return outcomeOf(post(json).reply());
    }

    static String outcomeOf(JsonObject reply) {
        return reply.getBoolean("successful") ? "ok" : reply.getString("error");
    }

    RawClient faye() {
        return handshake(TOKEN);
    }

    RawClient cometd() {
        return handshake(AS_COMETD + TOKEN);
    }

    RawClient handshake(String moreFields) {
        JsonObject reply = post(HANDSHAKE.formatted(moreFields)).reply();
        assertThat(outcomeOf(reply)).isEqualTo("ok");
        return new RawClient(reply.getString("clientId"));
    }

    FakeLink socket() {
        return node.upgrade(TestNode.request("/faye"));
    }

    /** Sends a frame, and returns every message that the socket has received since the last call. */
    List<JsonObject> send(FakeLink socket, String json) {
        socket.listener().onText(json.replace('\'', '"'));
        run();
        return received(socket);
    }

    static List<JsonObject> received(FakeLink socket) {
        return socket.take().stream()
                .flatMap(frame ->
                        Json.parse(frame.asText()).orElseThrow().asJsonArray().getValuesAs(JsonObject.class).stream())
                .toList();
    }

    /** Publishes as the application. */
    void publish(String topic, Object... values) {
        for (Object value : values) {
            context().service(Topics.class).get(topic).publish(value);
        }
        run();
    }

    void run() {
        node.time().run();
    }

    void advance(int seconds) {
        node.time().advance(Duration.ofSeconds(seconds));
    }

    ServerContext context() {
        return node.node().context();
    }

    TestNode testNode() {
        return node;
    }

    RecordingHost host() {
        return node.host();
    }

    List<CryoSession> sessions() {
        return List.copyOf(node.node().sessions());
    }

    /** A client that has its id. */
    final class RawClient {
        final String id;

        private RawClient(String id) {
            this.id = id;
        }

        String message(String channel, String moreFields) {
            return "{'channel':'%s','clientId':'%s'%s}".formatted(channel, id, moreFields);
        }

        String connect(String type, String moreFields) {
            return message("/meta/connect", ",'id':'c','connectionType':'" + type + "'" + moreFields);
        }

        FakeExchange poll() {
            return post(connect("long-polling", ""));
        }

        /** Polls once, and returns the data of the deliveries that were queued for the client. */
        List<String> fetch() {
            return post(connect("long-polling", ",'advice':{'timeout':0}")).deliveries();
        }

        String subscribe(String channel) {
            return subscribe(channel, "");
        }

        String subscribe(String channel, String moreFields) {
            String subscription = channel.startsWith("[") ? channel : "'" + channel + "'";
            return outcome(message("/meta/subscribe", ",'subscription':" + subscription + moreFields));
        }

        RawClient subscribedTo(String... channels) {
            for (String channel : channels) {
                assertThat(subscribe(channel)).isEqualTo("ok");
            }
            return this;
        }

        String publish(String channel, String fields) {
            return outcome(message(channel, "," + fields));
        }

        FakeLink connectedSocket() {
            FakeLink socket = socket();
            socket.listener().onText(connect("websocket", "").replace('\'', '"'));
            run();
            return socket;
        }

        FakeExchange stream() {
            return request("GET", "/faye/" + id, "", "Accept", "text/event-stream");
        }
    }
}
