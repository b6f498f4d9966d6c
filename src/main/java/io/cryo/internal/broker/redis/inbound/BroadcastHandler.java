package io.cryo.internal.broker.redis.inbound;

import java.util.List;

/** Takes over what a reader has read. It is called on that reader's own thread, and blocks until it is done. */
public interface BroadcastHandler {
    /** Publishes in order. If it throws, any part may have been published. */
    void publish(List<RedisBroadcast> broadcasts);

    /** Broadcasts may have been lost. None is lost between this call and the next {@link #publish}. */
    void missedSome();
}
