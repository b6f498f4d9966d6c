package io.cryo.internal.client.rpc;

import io.cryo.internal.json.JsonObjectWriter;
import io.cryo.topic.Member;
import io.cryo.topic.Message;
import io.cryo.topic.Position;
import jakarta.json.JsonObject;
import jakarta.json.JsonString;
import jakarta.json.JsonValue;
import java.util.Base64;

/** Writes and reads the objects of the {@code cryo.*} methods. A reader throws if a member is missing. */
final class RpcParams {
    private RpcParams() {}

    static JsonObjectWriter topic(String name) {
        return new JsonObjectWriter().add("topic", name);
    }

    static JsonObjectWriter publication(String topic, Message message) {
        return switch (message.kind()) {
            case TEXT -> topic(topic).add("data", message.asText());
            case JSON -> topic(topic).addRaw("data", message.asText());
            case BYTES ->
                topic(topic)
                        .add("data", Base64.getEncoder().encodeToString(message.asBytes()))
                        .add("encoding", "base64");
        };
    }

    static JsonObjectWriter since(String topic, Position position) {
        return topic(topic)
                .add(
                        "since",
                        new JsonObjectWriter().add("epoch", position.epoch()).add("offset", position.offset()));
    }

    static Position position(JsonObject object) {
        return new Position(
                object.getString("epoch"), object.getJsonNumber("offset").longValue());
    }

    static Message message(JsonObject object) {
        JsonValue data = object.getOrDefault("data", JsonValue.NULL);
        if (!(data instanceof JsonString text)) {
            return Message.json(data.toString());
        }
        return object.getString("encoding", "").equals("base64")
                ? Message.bytes(Base64.getDecoder().decode(text.getString()))
                : Message.text(text.getString());
    }

    static Member member(JsonObject object) {
        return new Member(
                object.getString("id"),
                object.getOrDefault("info", JsonValue.NULL).toString());
    }
}
