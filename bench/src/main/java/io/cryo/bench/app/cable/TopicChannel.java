package io.cryo.bench.app.cable;

import io.cryo.cable.Action;
import io.cryo.cable.CableChannel;
import io.cryo.cable.CableSubscription;
import io.cryo.cable.OnSubscribe;
import io.cryo.topic.Topics;
import jakarta.inject.Inject;

/** Lets an Action Cable client stream from one topic and publish to any. */
@CableChannel
public class TopicChannel {
    @Inject
    Topics topics;

    @OnSubscribe
    void subscribe(CableSubscription subscription, String topic) {
        subscription.streamFrom(topic);
    }

    @Action
    void publish(String topic, String text) {
        topics.get(topic).publish(text);
    }
}
