package io.cryo.internal.broker;

import io.cryo.topic.TopicException;
import io.cryo.topic.TopicException.Reason;

/** Creates the failures that all brokers report in the same words. */
public final class BrokerErrors {
    private BrokerErrors() {}

    public static TopicException unavailable() {
        return new TopicException(Reason.UNAVAILABLE, "The broker is unavailable");
    }

    public static TopicException full(String space) {
        return new TopicException(Reason.LIMIT, "The broker has no room for more values of the kind " + space);
    }
}
