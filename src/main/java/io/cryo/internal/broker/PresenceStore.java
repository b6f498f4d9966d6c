package io.cryo.internal.broker;

import io.cryo.topic.Member;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletionStage;

/**
 * The part of a {@link Broker} that knows who is present in each topic. Each joined connection has a
 * {@link PresenceEntry}, and a member is present while it has at least one entry. The store must remove an entry whose
 * lease has run out, since that is how the members of a crashed node leave.
 *
 * <p>When a member gets its first entry or loses its last, the store sends a join or leave event through
 * {@link PubSub}, atomically with the change and exactly once in the cluster.
 */
public interface PresenceStore {
    /** Adds an entry for the time of the lease, or renews it, and sets its member's info. */
    CompletionStage<Void> join(PresenceEntry entry, Duration lease);

    /**
     * Sets the entries' remaining time, and adds again any that has expired. A present member's info stays as it is.
     */
    CompletionStage<Void> renew(List<PresenceEntry> entries, Duration lease);

    /** Removes an entry. Nothing happens if it is gone already. */
    CompletionStage<Void> leave(PresenceEntry entry);

    /** The members of a topic, ordered by id. */
    CompletionStage<List<Member>> members(String topic);
}
