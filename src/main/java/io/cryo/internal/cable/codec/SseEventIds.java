package io.cryo.internal.cable.codec;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.internal.http.Form;
import io.cryo.topic.Position;
import java.util.HexFormat;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Writes and parses event ids, {@code offset/epoch/stream}. They are ASCII, since clients return them in a header. */
public final class SseEventIds {
    private static final Pattern ID = Pattern.compile("([0-9]{1,18})/([^/]*)/(.+)");

    private SseEventIds() {}

    static String of(Reply.StreamPosition streamPosition) {
        StringBuilder id = new StringBuilder();
        id.append(streamPosition.position().offset())
                .append('/')
                .append(streamPosition.position().epoch())
                .append('/');
        for (byte unit : streamPosition.stream().getBytes(UTF_8)) {
            if (unit > ' ' && unit != '%' && unit != '+') {
                id.append((char) unit);
            } else {
                id.append('%').append(HexFormat.of().toHexDigits(unit));
            }
        }
        return id.toString();
    }

    public static Optional<Reply.StreamPosition> parse(String id) {
        Matcher parts = ID.matcher(id);
        if (!parts.matches()) {
            return Optional.empty();
        }
        Position position = new Position(parts.group(2), Long.parseLong(parts.group(1)));
        return Form.decode(parts.group(3)).map(stream -> new Reply.StreamPosition(stream, position));
    }
}
