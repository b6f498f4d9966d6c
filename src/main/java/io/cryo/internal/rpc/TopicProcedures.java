package io.cryo.internal.rpc;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.cryo.internal.broker.Content;
import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.Publication;
import io.cryo.internal.broker.PublishResult;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.json.JsonObjectWriter;
import io.cryo.internal.session.ExtensionChain;
import io.cryo.internal.session.Session;
import io.cryo.internal.topic.ReplayStart;
import io.cryo.internal.topic.SessionSubscription;
import io.cryo.internal.topic.TopicHub;
import io.cryo.topic.Position;
import io.cryo.topic.TopicAction;
import jakarta.json.JsonNumber;
import jakarta.json.JsonObject;
import jakarta.json.JsonString;
import jakarta.json.JsonValue;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletionStage;
import java.util.function.Supplier;

/** The {@code cryo.*} methods by which a client uses topics and presence. */
record TopicProcedures(TopicHub hub, ExtensionChain extensions) {
    private static final String NOTHING = "{}";

    Map<String, Procedure> all() {
        return Map.of(
                "cryo.subscribe", this::subscribe,
                "cryo.unsubscribe", this::unsubscribe,
                "cryo.publish", this::publish,
                "cryo.whisper", this::whisper,
                "cryo.presence.join", this::join,
                "cryo.presence.leave", this::leave,
                "cryo.presence.list", this::list);
    }

    private CompletionStage<String> subscribe(RpcCall call) {
        Session session = call.session();
        TopicSelector selector = TopicSelector.parse(topic(call));
        Optional<Position> since = call.optional("since", JsonObject.class).map(TopicProcedures::position);
        if (since.isPresent() && selector.isPattern()) {
            throw RpcCall.invalid("A pattern has no position, so it cannot have since");
        }
        SessionSubscription subscription = hub.replaceAsClient(
                session,
                selector,
                new NotificationSink(session, selector, extensions),
                ownSubscriptions(session, selector));
        call.replied().thenRun(subscription::startDelivery);
        CompletionStage<JsonObjectWriter> outcome = since.isEmpty()
                ? subscription
                        .ready()
                        .thenApply(
                                ready -> selector.isPattern() ? new JsonObjectWriter() : write(subscription.position()))
                : hub.recover(Map.of(subscription, new ReplayStart.After(since.get())))
                        .thenApply(complete -> write(subscription.position()).add("recovered", complete));
        return outcome.thenApply(JsonObjectWriter::toString).whenComplete((result, failure) -> {
            if (failure != null) {
                subscription.close();
            }
        });
    }

    private static JsonObjectWriter write(Position position) {
        return NotificationSink.addPosition(new JsonObjectWriter(), position);
    }

    private static Position position(JsonObject since) {
        if (since.get("epoch") instanceof JsonString epoch
                && since.get("offset") instanceof JsonNumber offset
                && offset.toString().matches("[0-9]{1,18}")) {
            return new Position(epoch.getString(), offset.longValue());
        }
        throw RpcCall.invalid("since must have an epoch and a whole, non-negative offset");
    }

    private CompletionStage<String> unsubscribe(RpcCall call) {
        ownSubscriptions(call.session(), TopicSelector.parse(topic(call))).forEach(SessionSubscription::close);
        return completedFuture(NOTHING);
    }

    /** Finds the subscriptions that the client made itself. It may not end those that the application made for it. */
    private List<SessionSubscription> ownSubscriptions(Session session, TopicSelector selector) {
        return hub.subscriptionsOf(session).stream()
                .filter(subscription -> subscription.sink() instanceof NotificationSink
                        && subscription.selector().equals(selector))
                .toList();
    }

    private CompletionStage<String> publish(RpcCall call) {
        Publication publication = checked(() -> new Publication(
                Envelope.Type.STORED,
                name(call),
                content(call),
                call.optionalText("key").orElse(null)));
        return hub.publishAsClient(call.session(), publication)
                .thenCompose(published -> published.outcome() == PublishResult.Outcome.DROPPED
                        // A message that a filter dropped must look to its sender as if it had been published.
                        ? hub.position(publication.topic())
                        : completedFuture(published.position()))
                .thenApply(position -> write(position).toString());
    }

    private CompletionStage<String> whisper(RpcCall call) {
        Publication whisper = checked(() -> new Publication(Envelope.Type.WHISPER, name(call), content(call), null));
        return hub.publishAsClient(call.session(), whisper).thenApply(published -> NOTHING);
    }

    private static Content content(RpcCall call) {
        JsonValue data = call.value("data").orElseThrow(() -> RpcCall.missing("data"));
        Optional<String> encoding = call.optionalText("encoding");
        if (encoding.isEmpty()) {
            return data instanceof JsonString text ? Content.string(text.getString()) : Content.json(data.toString());
        }
        if (!encoding.get().equals("base64")) {
            throw RpcCall.invalid("The only encoding is base64");
        }
        return Content.bytes(Base64.getDecoder().decode(call.text("data")));
    }

    private CompletionStage<String> join(RpcCall call) {
        String info = call.value("info").orElse(JsonValue.NULL).toString();
        return hub.joinAsClient(call.session(), name(call), info).thenApply(joined -> NOTHING);
    }

    private CompletionStage<String> leave(RpcCall call) {
        return hub.presence().leave(call.session(), name(call)).thenApply(left -> NOTHING);
    }

    private CompletionStage<String> list(RpcCall call) {
        String topic = name(call);
        hub.authorize(call.session(), topic, TopicAction.SUBSCRIBE);
        return hub.presence()
                .members(topic)
                .thenApply(members -> new JsonObjectWriter()
                        .addObjects(
                                "members",
                                members.stream()
                                        .map(member -> new JsonObjectWriter()
                                                .add("id", member.id())
                                                .addRaw("info", member.info())))
                        .toString());
    }

    private static String topic(RpcCall call) {
        return checked(() -> TopicSelector.requireName(call.text("topic")));
    }

    private static String name(RpcCall call) {
        TopicSelector selector = TopicSelector.parse(topic(call));
        if (selector.isPattern()) {
            throw RpcCall.invalid("Only a subscription can have a pattern");
        }
        return selector.text();
    }

    private static <T> T checked(Supplier<T> fromClientText) {
        try {
            return fromClientText.get();
        } catch (IllegalArgumentException wrong) {
            throw RpcCall.invalid(String.valueOf(wrong.getMessage()));
        }
    }
}
