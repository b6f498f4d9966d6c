package io.cryo.internal.client.rpc;

import io.cryo.internal.json.Json;
import io.cryo.topic.Member;
import io.cryo.topic.Message;
import io.cryo.topic.Position;
import jakarta.json.JsonObject;
import jakarta.json.JsonString;
import jakarta.json.JsonValue;
import java.util.Base64;
import java.util.StringJoiner;

/** Writes and reads the objects of the {@code cryo.*} methods. A reader throws if a member is missing. */
final class Params {
    private final StringJoiner members = new StringJoiner(",", "{", "}");

    static Params topic(String name) {
        return new Params().text("topic", name);
    }

    Params json(String name, String json) {
        members.add(Json.quote(name) + ":" + json);
        return this;
    }

    Params text(String name, String text) {
        return json(name, Json.quote(text));
    }

    Params data(Message message) {
        return switch (message.kind()) {
            case TEXT -> text("data", message.asText());
            case JSON -> json("data", message.asText());
            case BYTES ->
                text("data", Base64.getEncoder().encodeToString(message.asBytes()))
                        .text("encoding", "base64");
        };
    }

    Params since(Position position) {
        Params since = new Params().text("epoch", position.epoch()).json("offset", Long.toString(position.offset()));
        return json("since", since.toString());
    }

    @Override
    public String toString() {
        return members.toString();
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
