package io.cryo.internal.broker.redis.inbound;

import java.util.List;

/** An open connection to one channel, pattern or stream. Its methods block, and throw if the connection has failed. */
interface BroadcastSource extends AutoCloseable {
    /** Whether anything that was sent before this connection was opened may be gone. */
    boolean mayHaveMissedSome();

    /** The next broadcasts, in order; empty if there was none for a moment. */
    List<RedisBroadcast> read();

    /** Records that broadcasts from {@link #read} have been published, so that they are not read again. */
    default void acknowledge(List<RedisBroadcast> broadcasts) {}

    @Override
    void close();
}
