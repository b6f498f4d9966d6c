package io.cryo.internal.cable.codec;

import io.cryo.internal.broker.Envelope;
import io.cryo.internal.json.Json;
import io.cryo.internal.json.JsonObjectWriter;
import io.cryo.topic.Member;
import io.cryo.topic.Position;
import jakarta.json.JsonObject;
import jakarta.json.JsonObjectBuilder;
import jakarta.json.JsonValue;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A frame that the server sends, before it is encoded.
 *
 * @param message valid JSON
 * @param streamPosition the position of a stored broadcast; in a confirmation, where one of the streams starts
 * @param extras the members that a back end has added beyond those of the protocol
 */
public record Reply(
        Type type,
        @Nullable String identifier,
        @Nullable String message,
        @Nullable StreamPosition streamPosition,
        @Nullable Welcome welcome,
        @Nullable DisconnectInfo disconnectInfo,
        @Nullable Extras extras) {
    /** The metadata key under which a topic's message holds a custom {@code type} for its frames. */
    public static final String TYPE_METADATA = "cable.type";

    private Reply(Type type, @Nullable String identifier, @Nullable String message) {
        this(type, identifier, message, null, null, null, null);
    }

    /** The kinds of reply. A data frame has no {@code type} member. */
    public enum Type {
        DATA,
        WELCOME,
        DISCONNECT,
        PING,
        PONG,
        CONFIRM_SUBSCRIPTION,
        REJECT_SUBSCRIPTION,
        CONFIRM_HISTORY,
        REJECT_HISTORY,
        PRESENCE;

        String wireName() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /** A position in a stream. */
    public record StreamPosition(String stream, Position position) {}

    /** The content of a welcome. The identifiers are null unless a session was restored. */
    public record Welcome(String sid, @Nullable List<String> restoredIds) {}

    /** Why the server closes, and whether the client should come back. */
    public record DisconnectInfo(String reason, boolean reconnect) {}

    /**
     * A back end's own additions to a frame. The Protobuf schema cannot carry them.
     *
     * @param type a custom type, for a frame that is otherwise treated as data
     */
    public record Extras(@Nullable String type, JsonObject members) {}

    /** Parses a whole frame that a back end has written. Returns empty unless it is a JSON object. */
    public static Optional<Reply> parse(String frame) {
        return Json.parseObject(frame).map(Reply::of);
    }

    private static Reply of(JsonObject frame) {
        String name = frame.getString("type", null);
        Type type = Arrays.stream(Type.values())
                .filter(known -> known.wireName().equals(name))
                .findFirst()
                .orElse(Type.DATA);
        JsonObjectBuilder rest = Json.provider().createObjectBuilder(frame);
        Stream.of("type", "identifier", "message").forEach(rest::remove);
        DisconnectInfo disconnectInfo = null;
        if (type == Type.DISCONNECT) {
            disconnectInfo =
                    new DisconnectInfo(frame.getString("reason", "remote"), frame.getBoolean("reconnect", false));
            rest.remove("reason").remove("reconnect");
        } else if (type == Type.WELCOME) {
            rest.remove("sid").remove("restored").remove("restored_ids");
        }
        JsonValue message = frame.get("message");
        return new Reply(
                type,
                frame.getString("identifier", null),
                message == null ? null : Json.serialize(message),
                null,
                null,
                disconnectInfo,
                new Extras(type == Type.DATA ? name : null, rest.build()));
    }

    /** Returns this reply with the extra members of the back end's frame that it replaces. */
    public Reply replacing(Reply original) {
        return new Reply(type, identifier, message, streamPosition, welcome, disconnectInfo, original.extras);
    }

    @Nullable
    String customType() {
        return extras == null ? null : extras.type();
    }

    public static Reply welcome(String sid, @Nullable List<String> restoredIds) {
        return new Reply(Type.WELCOME, null, null, null, new Welcome(sid, restoredIds), null, null);
    }

    public static Reply disconnect(String reason, boolean reconnect) {
        return new Reply(Type.DISCONNECT, null, null, null, null, new DisconnectInfo(reason, reconnect), null);
    }

    public static Reply ping(long time) {
        return new Reply(Type.PING, null, Long.toString(time));
    }

    public static Reply pong() {
        return new Reply(Type.PONG, null, null);
    }

    public static Reply confirmation(String identifier, @Nullable StreamPosition start) {
        return new Reply(Type.CONFIRM_SUBSCRIPTION, identifier, null, start, null, null, null);
    }

    public static Reply rejection(String identifier) {
        return new Reply(Type.REJECT_SUBSCRIPTION, identifier, null);
    }

    public static Reply historyResult(String identifier, boolean complete) {
        return new Reply(complete ? Type.CONFIRM_HISTORY : Type.REJECT_HISTORY, identifier, null);
    }

    public static Reply data(String identifier, String json) {
        return new Reply(Type.DATA, identifier, json);
    }

    public static Reply presence(@Nullable String identifier, String json) {
        return new Reply(Type.PRESENCE, identifier, json);
    }

    /** Converts an event of a stream. The identifier is left out, because it differs between subscribers. */
    static Reply of(Envelope event) {
        if (!event.isPresence()) {
            StreamPosition streamPosition =
                    event.isStored() ? new StreamPosition(event.topic(), event.position()) : null;
            String type = event.content().metadata().get(TYPE_METADATA);
            Extras extras = type == null ? null : new Extras(type, JsonValue.EMPTY_JSON_OBJECT);
            return new Reply(Type.DATA, null, event.content().asJson(), streamPosition, null, null, extras);
        }
        JsonObjectWriter change = event.type() == Envelope.Type.JOIN
                ? new JsonObjectWriter()
                        .add("type", "join")
                        .add("id", event.memberId())
                        .addRaw("info", event.content().asJson())
                : new JsonObjectWriter().add("type", "leave").add("id", event.memberId());
        return presence(null, change.toString());
    }

    /** The answer to a presence query, as JSON. */
    public static String presenceInfo(List<Member> members, boolean withRecords) {
        JsonObjectWriter info = new JsonObjectWriter().add("type", "info").add("total", members.size());
        if (withRecords && !members.isEmpty()) {
            info.addObjects(
                    "records",
                    members.stream()
                            .map(each ->
                                    new JsonObjectWriter().add("id", each.id()).addRaw("info", each.info())));
        }
        return info.toString();
    }

    /** Replaces each unpaired surrogate with U+FFFD, for the encodings whose strings are UTF-8 without escapes. */
    static String withoutLoneSurrogates(String text) {
        if (Json.isWellFormed(text)) {
            return text;
        }
        int[] points = text.codePoints()
                .map(point -> Character.getType(point) == Character.SURROGATE ? 0xFFFD : point)
                .toArray();
        return new String(points, 0, points.length);
    }

    /** Returns the position to write into the frame. Only data frames carry one. */
    @Nullable
    StreamPosition dataPosition() {
        return type == Type.DATA ? streamPosition : null;
    }

    String toJson() {
        JsonObjectWriter json = new JsonObjectWriter()
                .add("type", type == Type.DATA ? customType() : type.wireName())
                .add("identifier", identifier)
                .addRaw("message", message);
        StreamPosition at = dataPosition();
        if (at != null) {
            json.add("stream_id", at.stream())
                    .add("epoch", at.position().epoch())
                    .add("offset", at.position().offset());
        }
        if (welcome != null) {
            json.add("sid", welcome.sid());
            List<String> restored = welcome.restoredIds();
            if (restored != null) {
                json.add("restored", true).addStrings("restored_ids", restored);
            }
        }
        if (disconnectInfo != null) {
            json.add("reason", disconnectInfo.reason()).add("reconnect", disconnectInfo.reconnect());
        }
        if (extras != null) {
            extras.members().forEach(json::addValue);
        }
        return json.toString();
    }
}
