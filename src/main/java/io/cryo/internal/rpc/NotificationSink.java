package io.cryo.internal.rpc;

import io.cryo.internal.broker.Content;
import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.json.JsonObjectWriter;
import io.cryo.internal.session.ExtensionChain;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.outbox.OutgoingMessage;
import io.cryo.internal.session.outbox.QueuePolicy;
import io.cryo.internal.session.outbox.SendCallback;
import io.cryo.internal.topic.SubscriptionSink;
import io.cryo.internal.transport.Payload;
import io.cryo.topic.Message;
import io.cryo.topic.Position;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Sends the events of a {@code cryo.subscribe} as notifications, each encoded once per name or pattern. */
@SuppressWarnings("UnnecessaryLambda") // An event caches each encoding under the identity of its encoder.
record NotificationSink(Session session, TopicSelector selector, ExtensionChain extensions)
        implements SubscriptionSink {
    private static final Function<Envelope, Payload> BY_NAME = event -> encode(event, null);
    private static final Function<Envelope, Map<String, Payload>> BY_PATTERN = event -> new ConcurrentHashMap<>(2);

    @Override
    public void deliver(Envelope event, SendCallback callback) {
        Payload notification = selector.isPattern()
                ? event.encoded(BY_PATTERN).computeIfAbsent(selector.text(), pattern -> encode(event, pattern))
                : event.encoded(BY_NAME);
        session.sendOwn(QueuePolicy.DATA, notification, callback);
    }

    @Override
    public Optional<OutgoingMessage> gapNotice(String topic, QueuePolicy policy) {
        JsonObjectWriter params = params(topic, selector.isPattern() ? selector.text() : null);
        return session.plainMessaging().map(plain -> plain.message(policy, notification("cryo.gap", params)));
    }

    @Override
    public boolean runsApplicationCode() {
        return extensions.hooksSending();
    }

    /** The pattern is null for a subscription by name. */
    private static Payload encode(Envelope event, @Nullable String pattern) {
        JsonObjectWriter params = params(event.topic(), pattern);
        return switch (event.type()) {
            case STORED, TRANSIENT ->
                notification("cryo.message", addPosition(addData(params, event.content()), event.position()));
            case WHISPER -> notification("cryo.whisper", addData(params, event.content()));
            case JOIN ->
                presence(
                        event,
                        params.add("event", "join")
                                .addRaw("info", event.content().asJson()));
            case LEAVE -> presence(event, params.add("event", "leave"));
        };
    }

    private static JsonObjectWriter params(String topic, @Nullable String pattern) {
        return new JsonObjectWriter().add("topic", topic).add("subscription", pattern);
    }

    private static JsonObjectWriter addData(JsonObjectWriter params, Content content) {
        params.addRaw("data", content.asJson());
        return content.kind() == Message.Kind.BYTES ? params.add("encoding", "base64") : params;
    }

    static JsonObjectWriter addPosition(JsonObjectWriter object, Position position) {
        return object.add("epoch", position.epoch()).add("offset", position.offset());
    }

    private static Payload presence(Envelope event, JsonObjectWriter params) {
        return notification("cryo.presence", params.add("id", event.memberId()));
    }

    private static Payload notification(String method, JsonObjectWriter params) {
        return Payload.text(RpcResponses.envelope()
                .add("method", method)
                .add("params", params)
                .toString());
    }
}
