package io.cryo.internal.cable;

import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.internal.json.Json;
import io.cryo.support.FakeLink;
import io.cryo.support.TestNode;
import jakarta.json.JsonObject;
import jakarta.json.JsonString;
import jakarta.json.JsonValue;
import java.util.List;

/** A JSON client on a {@link TestNode}. JSON is written with single quotes. */
final class FakeCableClient {
    static final String PLAIN = "actioncable-v1-json";
    static final String RAILS = PLAIN + ", actioncable-unsupported";
    static final String EXTENDED = "actioncable-v1-ext-json";

    private final TestNode node;
    private final FakeLink link;
    private final JsonObject greeting;

    FakeCableClient(TestNode node, String query, String... headers) {
        this(node, node.upgrade(TestNode.request("/cable?" + query, headers)));
    }

    /** Wraps a link whose first frame, the welcome or the refusal, has been written. */
    FakeCableClient(TestNode node, FakeLink link) {
        this.node = node;
        this.link = link;
        List<JsonObject> first = frames();
        assertThat(first).hasSize(1);
        greeting = first.get(0);
    }

    static FakeCableClient speaking(TestNode node, String subprotocols, String query) {
        return new FakeCableClient(node, query, "Sec-WebSocket-Protocol", subprotocols);
    }

    static FakeCableClient connect(TestNode node) {
        return speaking(node, PLAIN, "jid=good");
    }

    static String json(String singleQuoted) {
        return singleQuoted.replace('\'', '"');
    }

    static JsonValue value(String singleQuoted) {
        return Json.parse(json(singleQuoted)).orElseThrow();
    }

    static String command(String name, String identifier, String moreMembers) {
        return "{\"command\":\"%s\",\"identifier\":%s%s}"
                .formatted(name, Json.quote(json(identifier)), moreMembers.isEmpty() ? "" : "," + moreMembers);
    }

    /** The welcome, or the refusal. */
    JsonObject greeting() {
        return greeting;
    }

    String sid() {
        return greeting.getString("sid");
    }

    FakeLink link() {
        return link;
    }

    /** Passes a frame to the server, without running the server's workers yet. */
    void push(String frame) {
        link.listener().onText(frame);
    }

    FakeCableClient send(String name, String identifier, String moreMembers) {
        push(command(name, identifier, json(moreMembers)));
        node.time().run();
        return this;
    }

    FakeCableClient subscribe(String identifier) {
        return send("subscribe", identifier, "");
    }

    /** Subscribes, and forgets the answer. */
    FakeCableClient subscribed(String identifier) {
        if (!subscribe(identifier).summaries().contains("confirm_subscription")) {
            throw new AssertionError("Not confirmed: " + identifier);
        }
        return this;
    }

    FakeCableClient perform(String identifier, String data) {
        push(command("message", identifier, "\"data\":" + Json.quote(json(data))));
        node.time().run();
        return this;
    }

    void drop() {
        link.abort();
        node.time().run();
    }

    /** What has arrived since the last call. */
    List<JsonObject> frames() {
        node.time().run();
        return link.take().stream()
                .map(message -> Json.parse(message.asText()).orElseThrow().asJsonObject())
                .toList();
    }

    /** Summarises the new frames other than pings: each as its message, or else as its reason or type. */
    List<String> summaries() {
        return frames().stream()
                .filter(frame -> !frame.getString("type", "").equals("ping"))
                .map(FakeCableClient::summaryOf)
                .toList();
    }

    static String summaryOf(JsonObject frame) {
        JsonValue message = frame.get("message");
        if (message != null) {
            return message instanceof JsonString text
                    ? text.getString()
                    : message.toString().replace('"', '\'');
        }
        return frame.containsKey("reason")
                ? frame.getString("reason") + (frame.getBoolean("reconnect") ? ", come back" : ", stay away")
                : frame.getString("type");
    }
}
