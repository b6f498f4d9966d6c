package io.cryo.internal.cable.wire;

import io.cryo.internal.broker.Envelope;
import io.cryo.internal.json.Json;
import io.cryo.topic.Member;
import io.cryo.topic.Position;
import java.util.List;
import java.util.Locale;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * What the server sends, before it is encoded.
 *
 * @param message valid JSON
 * @param place of a stored broadcast; on a confirmation, where one of the subscription's streams starts
 */
public record Reply(
        Type type,
        @Nullable String identifier,
        @Nullable String message,
        @Nullable Place place,
        @Nullable Welcome welcome,
        @Nullable Goodbye goodbye) {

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
            return new Reply(Type.DATA, null, event.content().asJson(), place, null, null);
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
        return json.toString();
    }
}
