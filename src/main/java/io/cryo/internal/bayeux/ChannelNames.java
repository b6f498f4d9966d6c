package io.cryo.internal.bayeux;

import io.cryo.internal.broker.TopicSelector;

/** The grammar of channels. A channel is a topic's name behind a slash. */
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

    /** For a name or pattern that the application gave. */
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

    /** Other protocols publish under names that would make a client throw, or pass for the server's own word. */
    static boolean isDeliverable(String channel, ClientFamily family) {
        return isName(channel, family) && !isMeta(channel) && !isService(channel);
    }

    static String topicOf(String channel) {
        return channel.substring(1);
    }

    /** Of a valid name or pattern. */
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
        // A pattern read as a name stands for its own children, which is all that a wider one needs to match.
        return first.matches(second.text()) || second.matches(first.text());
    }
}
