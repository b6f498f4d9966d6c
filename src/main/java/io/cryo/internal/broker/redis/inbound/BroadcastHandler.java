package io.cryo.internal.broker.redis.inbound;

import java.util.List;

/**
 * Publishes what a {@link BroadcastReader} has read. Its methods are called on that reader's own thread, and block
 * until they are done.
 */
public interface BroadcastHandler {
    /** Publishes the broadcasts in order. If it throws, some of them may have been published. */
    void publish(List<RedisBroadcast> broadcasts);

    /**
     * Reports that earlier broadcasts may have been lost. None is lost between this call and the next {@link #publish}.
     */
    void missedSome();
}
