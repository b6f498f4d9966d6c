package io.cryo.internal.bayeux;

import io.cryo.internal.broker.TopicSelector;

/** Checks and converts channel names. A channel's name is a slash followed by a topic's name. */
final class ChannelNames {
    private ChannelNames() {}

    static boolean isName(String channel, ClientFamily family) {
        if (!channel.startsWith("/") || channel.endsWith("/") || channel.length() > TopicSelector.MAX_LENGTH + 1) {
            return false;
        }
        for (int at = 1; at < channel.length(); at++) {
            char c = channel.charAt(at);
            if (c == '/' ? channel.charAt(at - 1) == '/' : !family.allowsInSegment(c)) {
                return false;
            }
        }
        return true;
    }

    static boolean isNameOrPattern(String channel, ClientFamily family) {
        boolean isPattern = channel.endsWith("/*") || channel.endsWith("/**");
        if (!isPattern) {
            return isName(channel, family);
        }
        String parent = channel.substring(0, channel.lastIndexOf('/'));
        return channel.length() <= TopicSelector.MAX_LENGTH + 1 && (parent.isEmpty() || isName(parent, family));
    }

    /**
     * Checks a name or pattern that the application gave, and throws {@link IllegalArgumentException} if it is invalid.
     */
    static String requireNameOrPattern(String channel) {
        if (!isNameOrPattern(channel, ClientFamily.COMETD)) {
            throw new IllegalArgumentException("Not a Bayeux channel such as /chat/1 or /chat/*: " + channel);
        }
        return channel;
    }

    static boolean isMeta(String channel) {
        return channel.equals("/meta") || channel.startsWith("/meta/");
    }

    static boolean isService(String channel) {
        return channel.equals("/service") || channel.startsWith("/service/");
    }

    /**
     * Whether a message on this channel may be delivered. Other protocols can publish to topics whose names would make
     * a Bayeux client throw, or would look like the server's own meta and service messages.
     */
    static boolean isDeliverable(String channel, ClientFamily family) {
        return isName(channel, family) && !isMeta(channel) && !isService(channel);
    }

    static String topicOf(String channel) {
        return channel.substring(1);
    }

    /** Converts a name or pattern that is known to be valid. */
    static TopicSelector selectorOf(String channel) {
        return TopicSelector.parse(topicOf(channel));
    }

    /** Whether the first name or pattern matches every channel that the second does. */
    static boolean covers(TopicSelector wide, TopicSelector narrow) {
        return wide.matches(narrow.text()) && (wide.isDeep() || !narrow.isDeep());
    }

    /** Whether some channel matches both of two valid names or patterns. */
    static boolean overlap(String one, String other) {
        TopicSelector first = selectorOf(one);
        TopicSelector second = selectorOf(other);
        // Each pattern is tried as a name. Its star then stands for any child, which the wider pattern matches.
        return first.matches(second.text()) || second.matches(first.text());
    }
}
