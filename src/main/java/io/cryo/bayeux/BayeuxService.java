package io.cryo.bayeux;

import io.cryo.CryoSession;
import org.jspecify.annotations.Nullable;

/**
 * A {@link io.cryo.Cryo @Cryo} bean that answers a {@code /service} channel, as CometD's {@code remoteCall} expects.
 * Any client that has a session may call it, unless a {@link io.cryo.topic.TopicPolicy} denies publishing to that name.
 * Neither the request nor the answer reaches another client.
 *
 * <p>A call is one of its session's callbacks: it has the request and session scopes active, and may block. That holds
 * up the client's other messages, so return a stage from a slow one.
 */
public interface BayeuxService {
    /** The channel, such as {@code /service/echo}; not a pattern. Asked once, at the start. */
    String channel();

    /**
     * Handles one request. To fail it, call {@link BayeuxMessage#reject}; an exception is logged and reported as 500.
     *
     * @return the answer's data, as for {@link BayeuxMessage#set}, or a {@link java.util.concurrent.CompletionStage} of
     *     it. Null only acknowledges the request, which leaves a {@code remoteCall} waiting
     */
    @Nullable
    Object call(CryoSession session, BayeuxMessage request);
}
