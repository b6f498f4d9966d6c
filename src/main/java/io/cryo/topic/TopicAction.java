package io.cryo.topic;

/** What a client wants to do with a topic. Later releases may add constants. */
public enum TopicAction {
    /** Receive its messages, history, whispers and presence, and list its members. */
    SUBSCRIBE,
    /** Publish to it. */
    PUBLISH,
    /** Send its other subscribers a message that skips the history. */
    WHISPER,
    /** Become one of its members. */
    JOIN
}
