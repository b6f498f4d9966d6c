package io.cryo.internal.broker.redis;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.internal.broker.Content;
import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.PresenceEntry;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.json.Json;
import io.cryo.internal.transport.Payload;
import io.cryo.topic.Message.Kind;
import io.cryo.topic.Position;
import java.io.ByteArrayOutputStream;
import java.net.URLDecoder;
import java.net.URLEncoder;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.StringJoiner;

/**
 * Writes and reads version 1 of the names and events in Redis, which docs/redis-format.md describes. Nodes of other
 * releases read and write them too, so they must not change.
 */
final class RedisFormat {
    private static final String VERSION = "v1";
    private static final String METADATA = "m.";
    private static final int HEADER_FIELDS = 6;
    private static final byte SURROGATE_LEAD = (byte) 0xED;

    /** The topic whose channel carries a copy of every event, for nodes that cannot use {@code PSUBSCRIBE}. */
    static final String COPIES = TopicSelector.internal("all").text();
    /** The topic whose channel says that the epochs of the application's topics have ended. */
    static final String EPOCHS_ENDED = TopicSelector.internal("cut").text();

    final String channelPrefix;
    private final String prefix;

    RedisFormat(String prefix, int database) {
        this.prefix = prefix;
        // Unlike keys, channels are shared by all of a server's databases.
        channelPrefix = prefix + ":" + VERSION + ":events:" + database + ":";
    }

    /** What every key starts with. In a cluster it has a hash tag, which puts all of them into one slot. */
    String keyPrefix(boolean inCluster) {
        return prefix + ":" + VERSION + ":" + (inCluster && !prefix.startsWith("{") ? "{" + prefix + "}:" : "");
    }

    byte[] channel(String topic) {
        return bytes(channelPrefix + topic);
    }

    /** The glob for the channels of all topics whose names start with the text. */
    byte[] globBelow(String start) {
        return bytes(channelPrefix + start.replaceAll("[\\\\*?\\[\\]]", "\\\\$0") + "*");
    }

    /**
     * The one glob that an ACL with {@code &<prefix>:*} allows. Redis accepts only a glob that is exactly equal to one
     * in the ACL.
     */
    byte[] globOfAcl() {
        return bytes(prefix + ":*");
    }

    /** The topic of a channel; empty if the channel is not one of this prefix and database. */
    Optional<String> topicOf(byte[] channel) {
        String name = new String(channel, UTF_8);
        return name.length() > channelPrefix.length() && name.startsWith(channelPrefix)
                ? Optional.of(name.substring(channelPrefix.length()))
                : Optional.empty();
    }

    static String presenceEntry(PresenceEntry entry) {
        return entry.id() + " " + escape(entry.memberId()) + " " + entry.topic();
    }

    /**
     * Encodes the part of an event that the node knows: the kind, the attributes and the payload. The script puts the
     * type, the position and the time in front.
     */
    static byte[] body(Content content) {
        StringJoiner attributes = new StringJoiner("&");
        if (content.excludedSession() != null) {
            attributes.add("except=" + escape(content.excludedSession()));
        }
        content.metadata().forEach((name, value) -> attributes.add(METADATA + escape(name) + "=" + escape(value)));
        byte[] header = bytes(content.kind().name().toLowerCase(Locale.ROOT) + " " + attributes + "\n");
        byte[] body = Arrays.copyOf(header, header.length + content.payload().size());
        System.arraycopy(content.payload().bytes(), 0, body, header.length, body.length - header.length);
        return body;
    }

    /** Decodes an event; empty if the bytes are not an event, or one of a type that this release does not know. */
    static Optional<Envelope> decode(String topic, byte[] event) {
        int end = endOfLine(event);
        String[] fields = new String(event, 0, end, UTF_8).split(" ", -1);
        if (end == event.length || fields.length < HEADER_FIELDS) {
            return Optional.empty();
        }
        try {
            return Optional.of(envelope(topic, fields, Arrays.copyOfRange(event, end + 1, event.length)));
        } catch (IllegalArgumentException unknown) {
            return Optional.empty();
        }
    }

    /** The index of the first line feed, or else the length. */
    static int endOfLine(byte[] bytes) {
        int end = 0;
        while (end < bytes.length && bytes[end] != '\n') {
            end++;
        }
        return end;
    }

    /** The position in the first two fields of a script's reply. */
    static Position position(List<byte[]> reply) {
        return new Position(text(reply.get(0)), Long.parseLong(text(reply.get(1))));
    }

    private static Envelope envelope(String topic, String[] fields, byte[] data) {
        Envelope.Type type = Envelope.Type.valueOf(fields[0].toUpperCase(Locale.ROOT));
        Kind kind = Kind.valueOf(fields[4].toUpperCase(Locale.ROOT));
        Map<String, String> attributes = new HashMap<>();
        Map<String, String> metadata = new HashMap<>();
        for (String pair : fields[5].split("&", -1)) {
            int equals = pair.indexOf('=');
            if (equals >= 0 && pair.startsWith(METADATA)) {
                metadata.put(unescape(pair.substring(METADATA.length(), equals)), unescape(pair.substring(equals + 1)));
            } else if (equals >= 0) {
                attributes.put(pair.substring(0, equals), unescape(pair.substring(equals + 1)));
            }
        }
        String member = attributes.getOrDefault("member", "");
        if (type == Envelope.Type.JOIN || type == Envelope.Type.LEAVE) {
            return type == Envelope.Type.JOIN
                    ? Envelope.join(topic, member, text(data))
                    : Envelope.leave(topic, member);
        }
        Payload payload = kind == Kind.BYTES ? Payload.binary(data) : Payload.utf8(data);
        return new Envelope(
                type,
                topic,
                new Content(kind, payload, attributes.get("except"), Map.copyOf(metadata)),
                type == Envelope.Type.WHISPER
                        ? Envelope.NO_POSITION
                        : new Position(fields[1], Long.parseLong(fields[2])),
                Long.parseLong(fields[3]));
    }

    static String escape(String text) {
        return URLEncoder.encode(new String(bytes(text), ISO_8859_1), ISO_8859_1);
    }

    static String unescape(String text) {
        return text(URLDecoder.decode(text, ISO_8859_1).getBytes(ISO_8859_1));
    }

    /**
     * Encodes a text as UTF-8, except that a lone surrogate takes the three bytes of its code point instead of becoming
     * a question mark.
     */
    static byte[] bytes(String text) {
        if (Json.isWellFormed(text)) {
            return text.getBytes(UTF_8);
        }
        ByteArrayOutputStream encoded = new ByteArrayOutputStream();
        text.codePoints()
                .forEach(point -> encoded.writeBytes(
                        Character.getType(point) == Character.SURROGATE
                                ? new byte[] {
                                    SURROGATE_LEAD,
                                    (byte) (0x80 | ((point >> 6) & 0x3F)),
                                    (byte) (0x80 | (point & 0x3F))
                                }
                                : Character.toString(point).getBytes(UTF_8)));
        return encoded.toByteArray();
    }

    /** Undoes {@link #bytes}. */
    static String text(byte[] bytes) {
        String plain = new String(bytes, UTF_8);
        if (plain.indexOf('\uFFFD') < 0) {
            return plain;
        }
        StringBuilder decoded = new StringBuilder();
        int from = 0;
        for (int at = 0; at + 2 < bytes.length; at++) {
            if (bytes[at] == SURROGATE_LEAD && (bytes[at + 1] & 0xE0) == 0xA0 && (bytes[at + 2] & 0xC0) == 0x80) {
                decoded.append(new String(bytes, from, at - from, UTF_8))
                        .append((char) (0xD000 | ((bytes[at + 1] & 0x3F) << 6) | (bytes[at + 2] & 0x3F)));
                from = at + 3;
            }
        }
        return decoded.append(new String(bytes, from, bytes.length - from, UTF_8))
                .toString();
    }
}
