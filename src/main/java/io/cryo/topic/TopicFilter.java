package io.cryo.topic;

/**
 * What {@link InboundFilter} and {@link OutboundFilter} share. Filters are {@link io.cryo.Cryo @Cryo} beans. They see
 * messages and whispers in priority order, each what the one before let through. They are called from many worker
 * threads at once, with the request and session scopes active, and may block.
 */
public interface TopicFilter {
    /** The name or pattern of the topics to filter; all by default. Asked once, at the start. */
    default String topics() {
        return "**";
    }
}
