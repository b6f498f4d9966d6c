package io.cryo.internal.rpc;

import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.json.Json;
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

/** Sends the events of a {@code cryo.subscribe} as notifications, each encoded once per name or pattern. */
@SuppressWarnings("UnnecessaryLambda") // An event caches each encoding under the identity of its encoder.
record NotificationSink(Session session, TopicSelector selector, ExtensionChain extensions)
        implements SubscriptionSink {
    private static final Function<Envelope, Payload> BY_NAME = event -> encode(event, "");
    private static final Function<Envelope, Map<String, Payload>> BY_PATTERN = event -> new ConcurrentHashMap<>(2);

    @Override
    public void deliver(Envelope event, SendCallback receipt) {
        Payload notification = selector.isPattern()
                ? event.encoded(BY_PATTERN)
                        .computeIfAbsent(selector.text(), pattern -> encode(event, subscriptionMember()))
                : event.encoded(BY_NAME);
        session.sendOwn(QueuePolicy.DATA, notification, receipt);
    }

    @Override
    public Optional<OutgoingMessage> gapNotice(String topic, QueuePolicy lane) {
        return session.peer().message(lane, notification("cryo.gap", topic, subscriptionMember()));
    }

    @Override
    public boolean runsApplicationCode() {
        return extensions.hooksSending();
    }

    private String subscriptionMember() {
        return selector.isPattern() ? ",\"subscription\":" + Json.quote(selector.text()) : "";
    }

    private static Payload encode(Envelope event, String subscription) {
        return switch (event.type()) {
            case STORED, TRANSIENT ->
                notification(
                        "cryo.message", event.topic(), subscription + data(event) + "," + members(event.position()));
            case WHISPER -> notification("cryo.whisper", event.topic(), subscription + data(event));
            case JOIN ->
                presence(
                        event,
                        subscription + ",\"event\":\"join\",\"info\":"
                                + event.content().asJson());
            case LEAVE -> presence(event, subscription + ",\"event\":\"leave\"");
        };
    }

    private static String data(Envelope event) {
        return ",\"data\":" + event.content().asJson()
                + (event.content().kind() == Message.Kind.BYTES ? ",\"encoding\":\"base64\"" : "");
    }

    static String members(Position position) {
        return "\"epoch\":" + Json.quote(position.epoch()) + ",\"offset\":" + position.offset();
    }

    private static Payload presence(Envelope event, String members) {
        return notification("cryo.presence", event.topic(), members + ",\"id\":" + Json.quote(event.memberId()));
    }

    private static Payload notification(String method, String topic, String members) {
        return Payload.text("{\"jsonrpc\":\"2.0\",\"method\":\"" + method + "\",\"params\":{\"topic\":"
                + Json.quote(topic) + members + "}}");
    }
}
