package io.cryo.internal.http;

import java.time.Duration;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Formats server-sent events. Each result is complete, and no text that goes into one can start another event. */
public final class EventStream {
    /** JavaScript's timers count milliseconds in 31 bits, and fire at once when they are given more. */
    public static final Duration LONGEST_RETRY = Duration.ofDays(24);

    private static final Map<String, String> HEADERS = Map.of(
            "Content-Type", "text/event-stream; charset=utf-8",
            "Cache-Control", "no-cache, no-store, no-transform",
            "X-Accel-Buffering", "no",
            "X-Content-Type-Options", "nosniff");

    private EventStream() {}

    /** The head of the response, for {@link Exchange#stream}. It asks proxies not to buffer or compress. */
    public static Response start() {
        return new Response(200, HEADERS, new byte[0]);
    }

    /** An event without a name or an id. */
    public static String event(String data) {
        return event(null, null, data);
    }

    /**
     * An event. A browser reads each CR, LF or CRLF of the data as LF.
     *
     * @throws IllegalArgumentException if the name or the id holds a line break or NUL
     */
    public static String event(@Nullable String name, @Nullable String id, String data) {
        StringBuilder event = new StringBuilder(data.length() + 64);
        appendField(event, "event", name);
        appendField(event, "id", id);
        return appendLines(event, "data: ", data);
    }

    /** Sets the id that the client sends back when it reconnects, without an event. It is checked as an event's is. */
    public static String id(String id) {
        StringBuilder piece = new StringBuilder();
        appendField(piece, "id", id);
        return piece.append('\n').toString();
    }

    /** A piece that clients ignore, which keeps an idle connection open. */
    public static String comment(String text) {
        return appendLines(new StringBuilder(), ": ", text);
    }

    /** Sets how long the client waits before it reconnects, up to {@link #LONGEST_RETRY}. */
    public static String retry(Duration wait) {
        return "retry: " + Math.min(wait.toMillis(), LONGEST_RETRY.toMillis()) + "\n\n";
    }

    private static void appendField(StringBuilder event, String field, @Nullable String value) {
        if (value == null) {
            return;
        }
        if (value.chars().anyMatch(c -> c == '\r' || c == '\n' || c == 0)) {
            throw new IllegalArgumentException("An event's " + field + " field must be one line");
        }
        event.append(field).append(": ").append(value).append('\n');
    }

    private static String appendLines(StringBuilder piece, String prefix, String text) {
        String lines = text.replace("\r\n", "\n").replace('\r', '\n').replace("\n", "\n" + prefix);
        return piece.append(prefix).append(lines).append("\n\n").toString();
    }
}
