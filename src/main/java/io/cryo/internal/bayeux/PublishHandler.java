package io.cryo.internal.bayeux;

import io.cryo.internal.broker.Content;
import io.cryo.internal.broker.Publication;
import io.cryo.internal.json.Json;
import io.cryo.internal.json.JsonObjectWriter;
import io.cryo.internal.session.Session;
import io.cryo.topic.TopicAction;
import jakarta.json.JsonObject;
import jakarta.json.JsonString;
import jakarta.json.JsonValue;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletionStage;

/**
 * Publishes a client's message to a topic, in a callback of its session. Subscribers get only the data and the
 * configured fields of {@code ext}.
 */
record PublishHandler(BayeuxContext context, ChannelAccess access) {

    /** Returns the message's data. Throws if it has none, or if its channel is not a valid name. */
    static JsonValue validData(BayeuxCommand command, ClientFamily family) {
        JsonValue data = command.json().get("data");
        if (data == null) {
            throw BayeuxError.missing("data");
        }
        if (!ChannelNames.isName(command.channel(), family)) {
            throw BayeuxError.invalidChannel(command.channel());
        }
        return data;
    }

    /**
     * Returns the key by which a resent message is recognised. It includes the content, since a client may reuse ids.
     */
    static Optional<String> resendKey(Session session, BayeuxCommand command) {
        return Optional.ofNullable(command.json().get("id"))
                .map(id -> String.join(
                        " ",
                        session.id(),
                        Json.serialize(id),
                        command.channel(),
                        Json.serialize(command.json().getOrDefault("data", JsonValue.NULL))));
    }

    CompletionStage<?> publish(Session sender, ClientFamily family, BayeuxCommand command, Optional<String> resendKey) {
        JsonValue data = validData(command, family);
        boolean isGranted = access.grants(sender, command, command.channel(), TopicAction.PUBLISH);
        Content content =
                data instanceof JsonString text ? Content.string(text.getString()) : Content.json(data.toString());
        Publication publication = Publication.stored(
                        ChannelNames.topicOf(command.channel()), withForwardedExt(content, command.ext()))
                .withKey(resendKey.orElse(null));
        return isGranted
                ? context.hub().publishAuthorized(sender, publication)
                : context.hub().publishAsClient(sender, publication);
    }

    private Content withForwardedExt(Content content, JsonObject ext) {
        List<String> forwardedExt = context.settings().forwardedExt();
        if (forwardedExt.stream().noneMatch(ext::containsKey)) {
            return content;
        }
        JsonObjectWriter forwarded = new JsonObjectWriter();
        forwardedExt.forEach(field -> forwarded.addValue(field, ext.get(field)));
        return content.withMetadata(Map.of(DeliverySink.EXT, forwarded.toString()));
    }
}
