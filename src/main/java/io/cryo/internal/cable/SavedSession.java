package io.cryo.internal.cable;

import io.cryo.internal.json.Json;
import io.cryo.internal.json.JsonObjectWriter;
import jakarta.json.JsonArray;
import jakarta.json.JsonObject;
import jakarta.json.JsonString;
import jakarta.json.JsonValue;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The state that restoring a session brings back. Nodes of different releases read one another's JSON, so the names of
 * its members must not change.
 *
 * @param sessionIds the session's id, followed by the ids of the sessions that it was restored from
 * @param connected whether the connection was believed to be open when this was saved
 * @param connectionState what an AnyCable back end has stored for the connection
 */
record SavedSession(
        List<String> sessionIds,
        long openedAtMillis,
        boolean connected,
        List<SubscriptionState> subscriptions,
        Map<String, String> connectionState) {
    private static final int MAX_SESSION_IDS = 8;

    /** One saved subscription. Its values are a bean's values as JSON, or the back end's channel state. */
    record SubscriptionState(
            String identifier,
            List<String> streams,
            Map<String, String> values,
            @Nullable String whisperStream,
            PresenceState presence) {
        private static final int NAMES_LENGTH = 64;

        /** Estimates the length of this subscription's JSON without writing it. */
        long approximateLength() {
            JoinedMember member = presence.member();
            Stream<String> texts = Stream.of(
                            Stream.of(identifier, whisperStream, presence.clientStream(), presence.forcedId()),
                            member == null
                                    ? Stream.<String>empty()
                                    : Stream.of(member.stream(), member.memberId(), member.info()),
                            streams.stream(),
                            values.keySet().stream(),
                            values.values().stream())
                    .flatMap(part -> part);
            return NAMES_LENGTH
                    + texts.filter(Objects::nonNull).mapToLong(String::length).sum();
        }
    }

    record PresenceState(
            @Nullable String clientStream,
            @Nullable String forcedId,
            @Nullable JoinedMember member) {}

    /** A member of a stream's presence set. The info is JSON text. */
    record JoinedMember(String stream, String memberId, String info) {}

    /** The ids to save: the session's own, and then as many of its former ones as are kept. */
    static List<String> idsOf(String sessionId, List<String> formerIds) {
        return Stream.concat(Stream.of(sessionId), formerIds.stream())
                .limit(MAX_SESSION_IDS)
                .toList();
    }

    String toJson() {
        JsonObjectWriter json = new JsonObjectWriter()
                .addStrings("sids", sessionIds)
                .add("openedAt", openedAtMillis)
                .add("connected", connected)
                .addObjects("subscriptions", subscriptions.stream().map(SavedSession::write));
        if (!connectionState.isEmpty()) {
            json.add("cstate", JsonObjectWriter.of(connectionState));
        }
        return json.toString();
    }

    private static JsonObjectWriter write(SubscriptionState subscription) {
        PresenceState presence = subscription.presence();
        JsonObjectWriter json = new JsonObjectWriter()
                .add("identifier", subscription.identifier())
                .addStrings("streams", subscription.streams())
                .add("values", JsonObjectWriter.of(subscription.values()))
                .add("whisper", subscription.whisperStream())
                .add("presence", presence.clientStream())
                .add("presenceId", presence.forcedId());
        JoinedMember member = presence.member();
        return member == null
                ? json
                : json.add("joined", member.stream())
                        .add("joinedId", member.memberId())
                        .add("joinedInfo", member.info());
    }

    /** Throws if the text was not written by {@link #toJson()}. */
    static SavedSession parse(String text) {
        JsonObject json = Json.parseObject(text).orElseThrow();
        return new SavedSession(
                texts(json.getJsonArray("sids")),
                json.getJsonNumber("openedAt").longValue(),
                json.getBoolean("connected"),
                json.getJsonArray("subscriptions").getValuesAs(JsonObject.class).stream()
                        .map(SavedSession::read)
                        .toList(),
                textsByKey(
                        json.getOrDefault("cstate", JsonValue.EMPTY_JSON_OBJECT).asJsonObject()));
    }

    private static Map<String, String> textsByKey(JsonObject json) {
        Map<String, String> values = new HashMap<>();
        json.forEach((key, value) -> values.put(key, ((JsonString) value).getString()));
        return values;
    }

    private static SubscriptionState read(JsonObject json) {
        JoinedMember member = json.containsKey("joined")
                ? new JoinedMember(json.getString("joined"), json.getString("joinedId"), json.getString("joinedInfo"))
                : null;
        return new SubscriptionState(
                json.getString("identifier"),
                texts(json.getJsonArray("streams")),
                textsByKey(json.getJsonObject("values")),
                json.getString("whisper", null),
                new PresenceState(json.getString("presence", null), json.getString("presenceId", null), member));
    }

    private static List<String> texts(JsonArray array) {
        return List.copyOf(array.getValuesAs(JsonString::getString));
    }
}
