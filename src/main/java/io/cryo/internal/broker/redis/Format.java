package io.cryo.internal.broker.redis;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.internal.broker.Content;
import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.Seat;
import io.cryo.internal.broker.Selector;
import io.cryo.internal.transport.Payload;
import io.cryo.topic.Message.Kind;
import io.cryo.topic.Position;
import java.net.URLDecoder;
import java.net.URLEncoder;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.StringJoiner;

/** Version 1 of the names and events in Redis, as docs/cluster.md has them. Nodes of other releases read these. */
final class Format {
    private static final String VERSION = "v1";
    private static final String METADATA = "m.";
    private static final int HEADER_FIELDS = 6;

    final String keyPrefix;
    final String channelPrefix;

    Format(String prefix, int database) {
        keyPrefix = prefix + ":" + VERSION + ":";
        // Unlike keys, channels are shared by all of a server's databases.
        channelPrefix = keyPrefix + "events:" + database + ":";
    }

    /** The channel of a name, or the glob of a pattern. A glob may match more than its pattern. */
    byte[] channel(Selector selector) {
        if (!selector.isPattern()) {
            return bytes(channelPrefix + selector.text());
        }
        // The two endings mean the same to Redis; they differ so that each pattern has a subscription of its own.
        String ending = selector.isDeep() ? "*?" : "?*";
        return bytes(channelPrefix + selector.prefix().replaceAll("[\\\\*?\\[\\]]", "\\\\$0") + ending);
    }

    String topicOf(byte[] channel) {
        return new String(channel, channelPrefix.length(), channel.length - channelPrefix.length(), UTF_8);
    }

    static String seat(Seat seat) {
        return seat.id() + " " + escape(seat.memberId()) + " " + seat.topic();
    }

    /** An event from its kind on; the script puts the type, position and time in front. */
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

    /** Empty for an event that this release does not know, or that is not one. */
    static Optional<Envelope> decode(String topic, byte[] event) {
        int end = 0;
        while (end < event.length && event[end] != '\n') {
            end++;
        }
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
                type == Envelope.Type.WHISPER ? Envelope.NOWHERE : new Position(fields[1], Long.parseLong(fields[2])),
                Long.parseLong(fields[3]));
    }

    static String escape(String text) {
        return URLEncoder.encode(text, UTF_8);
    }

    static String unescape(String text) {
        return URLDecoder.decode(text, UTF_8);
    }

    static byte[] bytes(String text) {
        return text.getBytes(UTF_8);
    }

    static String text(byte[] bytes) {
        return new String(bytes, UTF_8);
    }
}
