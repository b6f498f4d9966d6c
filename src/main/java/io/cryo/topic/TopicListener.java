package io.cryo.topic;

/**
 * A subscriber inside the application. Its methods are called one at a time and in order, on worker threads with the
 * request scope active. They may block: that delays nobody else, and a listener that falls behind by more than
 * {@code cryo.topics.max-backlog} gets a gap. One that throws is logged and stays subscribed.
 */
@FunctionalInterface
public interface TopicListener {
    /** A message was published. One that bypassed the history carries the position of the message before it. */
    void onMessage(TopicMessage message);

    /** Messages or presence changes of the topic, or pattern, were missed; delivery goes on. By default this logs. */
    default void onGap(String topic) {
        System.getLogger(TopicListener.class.getName())
                .log(System.Logger.Level.WARNING, "A listener missed messages of {0}", topic);
    }

    /** A member's first connection joined. */
    default void onJoin(String topic, Member member) {}

    /** A member's last connection left. */
    default void onLeave(String topic, String memberId) {}
}
