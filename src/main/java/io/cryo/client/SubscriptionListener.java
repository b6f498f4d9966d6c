package io.cryo.client;

import io.cryo.internal.util.Log;
import io.cryo.topic.Member;
import io.cryo.topic.Message;
import io.cryo.topic.TopicMessage;

/** Receives the events of a subscription. It is called as a {@link ClientListener} is, and in one order with those. */
@FunctionalInterface
public interface SubscriptionListener {
    /** A message was published. */
    void onMessage(TopicMessage message);

    /** Messages of the topic, or pattern, were missed and are gone; delivery goes on. By default this logs. */
    default void onGap(String topic) {
        Log.of(SubscriptionListener.class).warn("A subscriber missed messages of " + topic);
    }

    /** Another subscriber whispered. */
    default void onWhisper(String topic, Message whisper) {}

    /** A member's first connection joined. */
    default void onJoin(String topic, Member member) {}

    /** A member's last connection left. */
    default void onLeave(String topic, String memberId) {}

    /** The server refused the subscription, at first or after a reconnect, so it has ended. By default this logs. */
    default void onRefused(String topic, ClientException reason) {
        Log.of(SubscriptionListener.class)
                .warn("The subscription to " + topic + " was refused or has ended: " + reason.getMessage());
    }
}
