package io.cryo.internal.broker;

import java.util.ArrayList;
import java.util.List;

/**
 * Selects one topic by its exact name, or many topics by a pattern. An exact name may look like a pattern, such as
 * {@code a/*}, and is then still only a name.
 *
 * @param text the name, or the pattern as written
 */
public record TopicSelector(String text, boolean isPattern) {
    public static final int MAX_LENGTH = 1024;
    /**
     * Limits how deep a pattern may be. Every pattern that could match a name is looked up for each message, so this
     * bounds that work.
     */
    public static final int MAX_PATTERN_SEGMENTS = 32;
    /**
     * The server's own topic on which users are disconnected and revoked. A broker should favour it when it is full.
     */
    public static final String USER_COMMANDS = "user-order";
    /**
     * The first character of the server's own topics. It is a control character, so no valid name starts with it, and
     * no pattern matches such a topic.
     */
    private static final char INTERNAL = '\u001f';

    /**
     * The topic of exactly that name.
     *
     * @throws IllegalArgumentException unless {@link #isValidName} holds
     */
    public static TopicSelector exact(String name) {
        return new TopicSelector(requireName(name), false);
    }

    /**
     * A pattern if the last segment is {@code *} or {@code **}, and otherwise an exact name.
     *
     * @throws IllegalArgumentException unless {@link #isValidName} holds
     */
    public static TopicSelector parse(String text) {
        String last = requireName(text).substring(text.lastIndexOf('/') + 1);
        return new TopicSelector(text, last.equals("*") || last.equals("**"));
    }

    /** A topic of the server's own. */
    public static TopicSelector internal(String name) {
        return new TopicSelector(INTERNAL + name, false);
    }

    public static boolean isInternal(String topic) {
        return topic.charAt(0) == INTERNAL;
    }

    /** Whether the text has 1 to 1024 characters, no control character, and no half of a surrogate pair. */
    public static boolean isValidName(String name) {
        if (name.isEmpty() || name.length() > MAX_LENGTH) {
            return false;
        }
        for (int at = 0; at < name.length(); ) {
            int point = name.codePointAt(at);
            // UTF-8 turns every lone surrogate into '?', which would make two names one key.
            if (Character.isISOControl(point) || Character.getType(point) == Character.SURROGATE) {
                return false;
            }
            at += Character.charCount(point);
        }
        return true;
    }

    public static String requireName(String name) {
        if (!isValidName(name)) {
            throw new IllegalArgumentException(
                    "A name has 1 to " + MAX_LENGTH + " characters of well-formed text, and no control character");
        }
        return name;
    }

    /** Every selector that matches the topic: its name first, then the patterns. */
    public static List<TopicSelector> covering(String topic) {
        List<TopicSelector> all = new ArrayList<>();
        all.add(new TopicSelector(topic, false));
        if (isInternal(topic)) {
            return all;
        }
        int start = 0;
        for (int segment = 0; segment < MAX_PATTERN_SEGMENTS && start < topic.length(); segment++) {
            String prefix = topic.substring(0, start);
            all.add(new TopicSelector(prefix + "**", true));
            start = topic.indexOf('/', start) + 1;
            if (start == 0) {
                all.add(new TopicSelector(prefix + "*", true));
                break;
            }
        }
        return all;
    }

    /** Whether this is a pattern with too many segments to be watched. */
    public boolean isTooLong() {
        return isPattern && text.chars().filter(c -> c == '/').count() >= MAX_PATTERN_SEGMENTS;
    }

    /** Whether this is a pattern that goes below the next segment. */
    public boolean isDeep() {
        return isPattern && text.endsWith("**");
    }

    /** What comes before a pattern's stars. */
    public String prefix() {
        return text.substring(0, text.lastIndexOf('/') + 1);
    }

    public boolean matches(String topic) {
        if (!isPattern) {
            return text.equals(topic);
        }
        int length = text.lastIndexOf('/') + 1;
        return topic.length() > length
                && !isInternal(topic)
                && topic.regionMatches(0, text, 0, length)
                && (isDeep() || topic.indexOf('/', length) < 0);
    }
}
