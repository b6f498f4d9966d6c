package io.cryo.internal.cable.codec;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.internal.http.EventStream;
import io.cryo.internal.json.Json;
import io.cryo.internal.transport.Payload;
import jakarta.json.JsonString;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Pattern;

/** Encodes the protocol as server-sent events, in one of four styles. */
public final class SseEncoding extends Encoding {
    /** Sends each message without its envelope, and every other reply as an event named after its type. */
    public static final Encoding NAMED = new SseEncoding(Style.NAMED);
    /** Sends each message without its envelope, and no other event except {@code reject_history}. */
    public static final Encoding RAW = new SseEncoding(Style.RAW);
    /**
     * Like {@link #RAW}, but sends the starting position as a named event, which an {@code EventSource} ignores unless
     * someone listens for it. The npm implementations remember an id only if its event has data.
     */
    public static final Encoding RAW_WITH_POSITION = new SseEncoding(Style.RAW_WITH_POSITION);
    /** Sends whole JSON frames, for a response that carries several subscriptions. */
    public static final Encoding FRAMES = new SseEncoding(Style.FRAMES);

    /** A browser cannot be told not to reconnect, so it is given the longest possible retry delay instead. */
    private static final String DO_NOT_RECONNECT = EventStream.retry(EventStream.LONGEST_RETRY);

    private static final String DATA_FIELD = "data: ";

    private static final Pattern EVENT_NAME = Pattern.compile("[!-~]+");

    private enum Style {
        NAMED,
        RAW,
        RAW_WITH_POSITION,
        FRAMES
    }

    private final Style style;

    private SseEncoding(Style style) {
        this.style = style;
    }

    @Override
    public Optional<CableCommand> decode(Payload frame) {
        return JsonEncoding.INSTANCE.decode(frame);
    }

    @Override
    public Optional<Payload> encode(Reply reply) {
        Reply.DisconnectInfo disconnectInfo = reply.disconnectInfo();
        String text = (disconnectInfo == null || disconnectInfo.reconnect() ? "" : DO_NOT_RECONNECT) + eventOf(reply);
        return text.isEmpty() ? Optional.empty() : Optional.of(Payload.text(text));
    }

    private String eventOf(Reply reply) {
        if (style == Style.FRAMES) {
            return EventStream.event(reply.toJson());
        }
        Reply.StreamPosition streamPosition = reply.streamPosition();
        String id = streamPosition == null ? null : SseEventIds.of(streamPosition);
        if (reply.type() == Reply.Type.DATA) {
            String type = style == Style.NAMED ? reply.customType() : null;
            return EventStream.event(
                    type != null && EVENT_NAME.matcher(type).matches() ? type : null,
                    id,
                    reply.message() == null ? reply.toJson() : unquoted(reply.message()));
        }
        if (style == Style.NAMED || reply.type() == Reply.Type.REJECT_HISTORY) {
            return EventStream.event(reply.type().wireName(), id, reply.toJson());
        }
        if (reply.type() == Reply.Type.PING) {
            return EventStream.comment("ping");
        }
        if (id == null) {
            return "";
        }
        return style == Style.RAW ? EventStream.id(id) : EventStream.event("position", id, id);
    }

    private static String unquoted(String json) {
        return json.startsWith("\"") && Json.parse(json).orElse(null) instanceof JsonString text
                ? Reply.withoutLoneSurrogates(text.getString())
                : json;
    }

    @Override
    public Function<Tail, byte[]> heads(String identifier) {
        byte[] head = (style == Style.FRAMES ? DATA_FIELD + JsonEncoding.headText(identifier) : "").getBytes(UTF_8);
        return tail -> head;
    }

    @Override
    Optional<Tail> tail(Reply broadcast) {
        Optional<Payload> tail = style == Style.FRAMES
                ? Optional.of(Payload.text(
                        EventStream.event(JsonEncoding.tailText(broadcast)).substring(DATA_FIELD.length())))
                : encode(broadcast);
        return tail.map(payload -> new Tail(payload, 0));
    }
}
