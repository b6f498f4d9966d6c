package io.cryo.bayeux;

import io.cryo.topic.TopicAction;

/**
 * A {@link io.cryo.Cryo @Cryo} bean that opens channels to every Bayeux client, without a signature or a policy's
 * grant. A policy's denial still holds. It is never asked about a pattern, and if it throws the channel is not public.
 *
 * <p>Called from many worker threads at once, with the request and session scopes active. It may block.
 */
@FunctionalInterface
public interface PublicChannels {
    /**
     * Whether anyone may do that.
     *
     * @param channel with its leading slash
     * @param action {@link TopicAction#SUBSCRIBE} or {@link TopicAction#PUBLISH}
     */
    boolean isPublic(String channel, TopicAction action);
}
