package io.cryo.internal.cryo.frame;

import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.regex.Pattern;

/**
 * The notices that this project's server and clients exchange. They travel in error frames, which other peers only log.
 */
public final class Notices {
    /** The query parameter by which one of our clients names itself. */
    public static final String CLIENT_PARAMETER = "x-cryo-client";

    private static final String SESSION = "session:";
    private static final String STREAM_ABORTED = "stream_aborted:";
    private static final String TOPIC_GAP = "topic_gap:";

    /** The starts that an application's error may not have. The last is kept free for future notices. */
    public static final List<String> PREFIXES = List.of(SESSION, STREAM_ABORTED, TOPIC_GAP, "cryo.");

    private static final Pattern STREAM_ID = Pattern.compile("[0-9]{1,10}");

    private Notices() {}

    /** The server's first frame on a connection. If the token is the same as last time, the session was resumed. */
    public static String session(String token) {
        return SESSION + token;
    }

    public static Optional<String> sessionToken(String text) {
        return after(SESSION, text);
    }

    /** Tells the receiver that the sender has given a stream up. The protocol has no frame for that. */
    public static String streamAborted(int stream) {
        return STREAM_ABORTED + Integer.toUnsignedString(stream);
    }

    public static OptionalInt abortedStream(String text) {
        return after(STREAM_ABORTED, text).filter(STREAM_ID.asMatchPredicate()).stream()
                .mapToInt(digits -> (int) Long.parseLong(digits))
                .findFirst();
    }

    /** Tells a client that the application subscribed to a topic that it has missed messages of that topic. */
    public static String topicGap(String topic) {
        return TOPIC_GAP + topic;
    }

    private static Optional<String> after(String prefix, String text) {
        return text.startsWith(prefix) ? Optional.of(text.substring(prefix.length())) : Optional.empty();
    }
}
