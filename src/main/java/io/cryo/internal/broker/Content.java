package io.cryo.internal.broker;

import io.cryo.internal.json.Json;
import io.cryo.internal.transport.Payload;
import io.cryo.topic.Message;
import io.cryo.topic.Message.Kind;
import java.util.Base64;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a message carries, from its publisher to the history and every subscriber.
 *
 * @param payload UTF-8 unless the kind is bytes. JSON is one valid value, so protocols may embed it unparsed
 * @param excludedSession the id of a session that must not get it
 * @param metadata a protocol's small extras, such as Bayeux's {@code ext}. Beyond a few hundred bytes, they count
 *     toward the limit on a message's size
 */
public record Content(Kind kind, Payload payload, @Nullable String excludedSession, Map<String, String> metadata) {
    public static Content text(String text) {
        return new Content(Kind.TEXT, Payload.text(text), null, Map.of());
    }

    /**
     * The content for the value of a JSON string. It is a text, unless the value has a lone surrogate, which only JSON
     * can carry.
     */
    public static Content string(String value) {
        return Json.isWellFormed(value) ? text(value) : json(Json.quote(value));
    }

    /** The content for a JSON text. The text is not checked, so the caller must know that it is valid. */
    public static Content json(String json) {
        return new Content(Kind.JSON, Payload.text(Json.escapeLoneSurrogates(json)), null, Map.of());
    }

    /** The content for binary data. The array is not copied, so the caller must not change it afterwards. */
    public static Content bytes(byte[] data) {
        return new Content(Kind.BYTES, Payload.binary(data), null, Map.of());
    }

    public static Content of(Message message) {
        byte[] data = message.asBytes();
        Payload payload = message.kind() == Kind.BYTES ? Payload.binary(data) : Payload.utf8(data);
        return new Content(message.kind(), payload, message.excludedSessionId().orElse(null), Map.of());
    }

    public Content except(@Nullable String sessionId) {
        return new Content(kind, payload, sessionId, metadata);
    }

    public Content withMetadata(Map<String, String> extras) {
        return new Content(kind, payload, excludedSession, Map.copyOf(extras));
    }

    /** A copy with the kind and the payload of a filter's replacement. */
    public Content replacedBy(Message message) {
        Content other = of(message);
        return new Content(other.kind, other.payload, excludedSession, metadata);
    }

    /** The payload as one JSON value: a text as a string, JSON as it is, and bytes as a string in Base64. */
    public String asJson() {
        return switch (kind) {
            case TEXT -> Json.quote(payload.asText());
            case JSON -> payload.asText();
            case BYTES -> '"' + Base64.getEncoder().encodeToString(payload.bytes()) + '"';
        };
    }

    public Message toMessage() {
        Message message = switch (kind) {
            case TEXT -> Message.text(payload.asText());
            case JSON -> Message.of(new Json.Written(payload.asText()));
            case BYTES -> Message.bytes(payload.bytes());
        };
        return excludedSession == null ? message : message.except(excludedSession);
    }

    /** The approximate size in bytes of everything but the payload. */
    public long extraSize() {
        long size = excludedSession == null ? 0 : excludedSession.length();
        for (Map.Entry<String, String> entry : metadata.entrySet()) {
            size += entry.getKey().length() + entry.getValue().length();
        }
        return size;
    }
}
