package io.cryo.internal.cable.codec;

import io.cryo.internal.broker.Envelope;
import io.cryo.internal.json.Json;
import io.cryo.topic.Member;
import io.cryo.topic.Position;
import jakarta.json.JsonObject;
import jakarta.json.JsonObjectBuilder;
import jakarta.json.JsonValue;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What the server sends, before it is encoded.
 *
 * @param message valid JSON
 * @param place of a stored broadcast; on a confirmation, where one of the subscription's streams starts
 * @param extras what a back end has put into the frame beyond the protocol
 */
public record Reply(
        Type type,
        @Nullable String identifier,
        @Nullable String message,
        @Nullable Place place,
        @Nullable Welcome welcome,
        @Nullable Goodbye goodbye,
        @Nullable Extras extras) {
    /** The metadata of a topic's message that holds the {@code type} which its frames are to have. */
    public static final String TYPE_METADATA = "cable.type";

    private Reply(
            Type type,
            @Nullable String identifier,
            @Nullable String message,
            @Nullable Place place,
            @Nullable Welcome welcome,
            @Nullable Goodbye goodbye) {
        this(type, identifier, message, place, welcome, goodbye, null);
    }

    /** The kinds of reply. Data has no type on the wire. */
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
    public record Place(String stream, Position position) {}

    /** The identifiers are null unless a session was restored. */
    public record Welcome(String sid, @Nullable List<String> restoredIds) {}

    /** Why the server closes, and whether the client should come back. */
    public record Goodbye(String reason, boolean reconnect) {}

    /**
     * A back end's own additions to a frame. The Protobuf schema has no place for them.
     *
     * @param type a type that the protocol does not have, on what is otherwise data
     */
    public record Extras(@Nullable String type, JsonObject members) {}

    /** A whole frame that a back end has written; empty unless it is a JSON object. */
    public static Optional<Reply> parse(String frame) {
        return CableCommand.parseObject(frame).map(Reply::of);
    }

    private static Reply of(JsonObject frame) {
        String name = frame.getString("type", null);
        Type type = Arrays.stream(Type.values())
                .filter(known -> known.wireName().equals(name))
                .findFirst()
                .orElse(Type.DATA);
        JsonObjectBuilder rest = Json.provider().createObjectBuilder(frame);
        Stream.of("type", "identifier", "message").forEach(rest::remove);
        Goodbye goodbye = null;
        if (type == Type.DISCONNECT) {
            goodbye = new Goodbye(frame.getString("reason", "remote"), frame.getBoolean("reconnect", false));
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
                goodbye,
                new Extras(type == Type.DATA ? name : null, rest.build()));
    }

    /** This reply, in place of one that a back end wrote, with whatever the back end had added to that. */
    public Reply replacing(Reply original) {
        return new Reply(type, identifier, message, place, welcome, goodbye, original.extras);
    }

    @Nullable
    String customType() {
        return extras == null ? null : extras.type();
    }

    public static Reply welcome(String sid, @Nullable List<String> restoredIds) {
        return new Reply(Type.WELCOME, null, null, null, new Welcome(sid, restoredIds), null);
    }

    public static Reply disconnect(String reason, boolean reconnect) {
        return new Reply(Type.DISCONNECT, null, null, null, null, new Goodbye(reason, reconnect));
    }

    public static Reply ping(long time) {
        return new Reply(Type.PING, null, Long.toString(time), null, null, null);
    }

    public static Reply pong() {
        return new Reply(Type.PONG, null, null, null, null, null);
    }

    public static Reply confirmation(String identifier, @Nullable Place start) {
        return new Reply(Type.CONFIRM_SUBSCRIPTION, identifier, null, start, null, null);
    }

    public static Reply rejection(String identifier) {
        return new Reply(Type.REJECT_SUBSCRIPTION, identifier, null, null, null, null);
    }

    public static Reply historyVerdict(String identifier, boolean complete) {
        return new Reply(complete ? Type.CONFIRM_HISTORY : Type.REJECT_HISTORY, identifier, null, null, null, null);
    }

    public static Reply data(String identifier, String json) {
        return new Reply(Type.DATA, identifier, json, null, null, null);
    }

    public static Reply presence(@Nullable String identifier, String json) {
        return new Reply(Type.PRESENCE, identifier, json, null, null, null);
    }

    /** An event of a stream, without the identifier that each subscriber adds. */
    static Reply of(Envelope event) {
        if (!event.isPresence()) {
            Place place = event.isStored() ? new Place(event.topic(), event.position()) : null;
            String type = event.content().metadata().get(TYPE_METADATA);
            Extras extras = type == null ? null : new Extras(type, JsonValue.EMPTY_JSON_OBJECT);
            return new Reply(Type.DATA, null, event.content().asJson(), place, null, null, extras);
        }
        return presence(
                null,
                event.type() == Envelope.Type.JOIN
                        ? "{\"type\":\"join\","
                                + member(event.memberId(), event.content().asJson()) + "}"
                        : "{\"type\":\"leave\",\"id\":" + Json.quote(event.memberId()) + "}");
    }

    /** The answer to a presence query, as JSON. */
    public static String presenceInfo(List<Member> members, boolean withRecords) {
        String records = !withRecords || members.isEmpty()
                ? ""
                : members.stream()
                        .map(each -> "{" + member(each.id(), each.info()) + "}")
                        .collect(Collectors.joining(",", ",\"records\":[", "]"));
        return "{\"type\":\"info\",\"total\":" + members.size() + records + "}";
    }

    /** For the encodings whose strings are UTF-8 without escapes, which cannot hold half a surrogate pair. */
    static String withoutLoneSurrogates(String text) {
        if (Json.isWellFormed(text)) {
            return text;
        }
        int[] points = text.codePoints()
                .map(point -> Character.getType(point) == Character.SURROGATE ? 0xFFFD : point)
                .toArray();
        return new String(points, 0, points.length);
    }

    private static String member(String id, String info) {
        return "\"id\":" + Json.quote(id) + ",\"info\":" + info;
    }

    /** The position that the frame carries: only data has one. */
    @Nullable
    Place dataPlace() {
        return type == Type.DATA ? place : null;
    }

    String toJson() {
        StringJoiner json = new StringJoiner(",", "{", "}");
        if (type != Type.DATA) {
            json.add("\"type\":\"" + type.wireName() + '"');
        } else if (extras != null && extras.type() != null) {
            json.add("\"type\":" + Json.quote(extras.type()));
        }
        if (identifier != null) {
            json.add("\"identifier\":" + Json.quote(identifier));
        }
        if (message != null) {
            json.add("\"message\":" + message);
        }
        Place at = dataPlace();
        if (at != null) {
            json.add("\"stream_id\":" + Json.quote(at.stream()));
            json.add("\"epoch\":" + Json.quote(at.position().epoch()));
            json.add("\"offset\":" + at.position().offset());
        }
        if (welcome != null) {
            json.add("\"sid\":" + Json.quote(welcome.sid()));
            List<String> restored = welcome.restoredIds();
            if (restored != null) {
                json.add(restored.stream()
                        .map(Json::quote)
                        .collect(Collectors.joining(",", "\"restored\":true,\"restored_ids\":[", "]")));
            }
        }
        if (goodbye != null) {
            json.add("\"reason\":" + Json.quote(goodbye.reason()) + ",\"reconnect\":" + goodbye.reconnect());
        }
        if (extras != null) {
            extras.members().forEach((name, value) -> json.add(Json.quote(name) + ":" + Json.serialize(value)));
        }
        return json.toString();
    }
}
